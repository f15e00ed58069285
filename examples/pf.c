/* A proportional-fair scheduler for the nr family.

     cc -O2 -shared -fPIC examples/pf.c -o libpf.so
     wsbench compare nr-smoke --solver lib:./libpf.so:schedule

   Each group in turn goes to the user whose weighted bits rise most by it. */
#include <stdlib.h>

#include "wsbench.h"

typedef struct {
    double blocks, bits; /* that it holds, and that they carry */
    int64_t level;       /* the lowest CQI among its groups */
} user_state;

int schedule(const wsbench_array *fields, int64_t count, double *out, uint64_t seed,
             double time_limit) {
    (void)seed, (void)time_limit;
    const wsbench_array *cqi = wsbench_field(fields, count, "cqi");
    if (!cqi) return 1; /* not an nr instance */
    const int64_t users = cqi->shape[0], groups = cqi->shape[1];
    const double *bits = wsbench_field(fields, count, "bits")->data;
    const double *sizes = wsbench_field(fields, count, "group_sizes")->data;
    const double *weights = wsbench_field(fields, count, "weights")->data;
    const double *backlogs = wsbench_field(fields, count, "backlogs")->data;
    const int contiguous = *wsbench_field(fields, count, "contiguous")->data != 0;
    double places = *wsbench_field(fields, count, "max_users")->data;
    user_state *held = calloc(users + 1, sizeof *held);
    if (!held) return 2;

    int64_t previous = -1;
    for (int64_t group = 0; group < groups; group++) {
        int64_t chosen = -1;
        user_state best = {0, 0, 0};
        double most = 0;
        for (int64_t user = 0; user < users; user++) {
            user_state next = {held[user].blocks + sizes[group], 0, cqi->data[user * groups + group]};
            int is_new = held[user].blocks == 0;
            if (next.level == 0 || (is_new ? places < 1 : contiguous && user != previous)) continue;
            if (!is_new && held[user].level < next.level) next.level = held[user].level;
            next.bits = next.blocks * bits[next.level - 1];
            if (next.bits > backlogs[user]) next.bits = backlogs[user];
            double gain = weights[user] * (next.bits - held[user].bits);
            if (gain > most) most = gain, chosen = user, best = next;
        }
        if ((previous = chosen) < 0) continue;
        places -= held[chosen].blocks == 0;
        held[chosen] = best;
        out[chosen * groups + group] = 1;
    }
    free(held);
    return 0;
}
