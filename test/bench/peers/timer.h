/* What the peers' timers share. Each reads problems from standard input, as peers.ts writes them, and prints a line for
   each: the milliseconds of processor time that the solve took, and the least power, or NaN without an optimum. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define TOLERANCE 1e-8

/* Minimise Σ_g Tr X_g with Σ_g c[g,u] (fᵀ X_g f + kᵀ X_g k) ≥ b_u, where f = [Re h; Im h] and k = [-Im h; Re h]. */
typedef struct {
  int groups, rows, order;
  double *bounds;
  double *terms; /* Per group and row: c, f, k. */
} Problem;

typedef struct {
  double ms, power;
} Timing;

static Timing solve(const Problem *problem);

static const double *term_of(const Problem *problem, int group, int row) {
  return problem->terms + (size_t)(group * problem->rows + row) * (1 + 2 * problem->order);
}

static double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static double *read_numbers(size_t count) {
  double *numbers = malloc(count * sizeof *numbers);
  if (fread(numbers, sizeof *numbers, count, stdin) == count) return numbers;
  free(numbers);
  return NULL;
}

int main(void) {
  double *sizes;
  for (int index = 0; (sizes = read_numbers(3)); index++) {
    Problem problem = {.groups = sizes[0], .rows = sizes[1], .order = sizes[2]};
    problem.bounds = read_numbers(problem.rows);
    problem.terms = read_numbers((size_t)problem.groups * problem.rows * (1 + 2 * problem.order));
    if (!problem.bounds || !problem.terms) return 1;
    /* The first solve pays for loading the libraries. */
    if (index == 0) solve(&problem);
    Timing timing = solve(&problem);
    printf("timing %.6f %.17g\n", timing.ms, timing.power);
    free(sizes);
    free(problem.bounds);
    free(problem.terms);
  }
  return 0;
}
