/* What a scheduler in a shared library sees of wsbench: --solver lib:FILE:FUNCTION */
#ifndef WSBENCH_H
#define WSBENCH_H

#include <stdint.h>
#include <string.h>

/* One named array, in row-major order. A single number has ndim 0. */
typedef struct {
    const char *name;
    int64_t ndim;
    const int64_t *shape;
    const double *data;
} wsbench_array;

/* Your function has this type. It writes the schedule's array form into `out`, which is filled with
   zeros, and returns 0, or another number for an error. In C++, declare it extern "C". */
typedef int wsbench_scheduler(const wsbench_array *fields, int64_t count, double *out,
                              uint64_t seed, double time_limit);

/* The field of this name, or NULL. */
static inline const wsbench_array *wsbench_field(const wsbench_array *fields, int64_t count,
                                                 const char *name) {
    for (int64_t i = 0; i < count; i++)
        if (strcmp(fields[i].name, name) == 0) return &fields[i];
    return NULL;
}

#endif
