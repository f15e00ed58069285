/* A solver for the graph family: take each vertex that no earlier choice rules out.
 *
 *   cc -O2 -o first_fit examples/first_fit.c
 *   wsbench compare graph-smoke --solver 'cmd:./first_fit {instance}'
 *
 * wsbench writes each field of the instance on a line of its own, and the edges sorted with the
 * lower end first, so this needs no JSON library.
 */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *field(const char *path, const char *start) {
    FILE *file = fopen(path, "r");
    char *line = NULL;
    size_t size = 0;
    while (file && getline(&line, &size, file) > 0) {
        if (strncmp(line, start, strlen(start)) == 0) {
            fclose(file);
            return line + strlen(start);
        }
    }
    fprintf(stderr, "%s is not a graph instance\n", path);
    exit(1);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: %s INSTANCE\n", argv[0]);
        return 2;
    }
    long count = 0;
    for (char *weight = strtok(field(argv[1], "  \"weights\": "), "[],\n"); weight;
         weight = strtok(NULL, "[],\n"))
        count++;

    char *ruled_out = calloc(count + 1, 1);
    for (char *lower = strtok(field(argv[1], "  \"edges\": "), "[],\n"); lower;
         lower = strtok(NULL, "[],\n")) {
        long higher = atol(strtok(NULL, "[],\n"));
        ruled_out[higher] |= !ruled_out[atol(lower)];
    }

    const char *comma = "";
    printf("{\"vertices\": [");
    for (long vertex = 0; vertex < count; vertex++) {
        if (!ruled_out[vertex]) {
            printf("%s%ld", comma, vertex);
            comma = ", ";
        }
    }
    puts("]}");
    return 0;
}
