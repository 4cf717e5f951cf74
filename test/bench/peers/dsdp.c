/* Times DSDP on the dual, which is its own form: maximise bᵀy with y ≥ 0 and I - Σ_u y_u c (f fᵀ + k kᵀ) ⪰ 0. */
#include <dsdp/dsdp5.h>

#include "timer.h"

/* The lower triangle of c (f fᵀ + k kᵀ). DSDP is faster with this than with the two factors as sparse vectors. */
static void pack(const double *c, int order, double *packed) {
  const double *f = c + 1, *k = f + order;
  for (int i = 0; i < order; i++)
    for (int j = 0; j <= i; j++) *packed++ = *c * (f[i] * f[j] + k[i] * k[j]);
}

/* With every dual at this value, no group's own users take more than half of the identity. */
static double feasible_dual(const Problem *problem) {
  double largest = 0;
  for (int group = 0; group < problem->groups; group++) {
    double taken = 0;
    for (int row = 0; row < problem->rows; row++) {
      const double *c = term_of(problem, group, row), *f = c + 1;
      for (int i = 0; i < problem->order; i++) taken += fmax(*c, 0) * f[i] * f[i];
    }
    largest = fmax(largest, taken);
  }
  return 0.5 / largest;
}

/* Together these make DSDP two to three times as fast here as its defaults do. */
static void tune(DSDP dsdp, SDPCone cone, const Problem *problem) {
  double dual = feasible_dual(problem);
  for (int row = 0; row < problem->rows; row++) DSDPSetY0(dsdp, row + 1, dual);
  DSDPSetR0(dsdp, 0);
  DSDPReuseMatrix(dsdp, 0);
  SDPConeUseLAPACKForDualMatrix(cone, 1);
}

static Timing solve(const Problem *problem) {
  int rows = problem->rows, order = problem->order, entries = order * (order + 1) / 2;
  double *matrices = malloc((size_t)problem->groups * rows * entries * sizeof *matrices), *packed = matrices;

  DSDP dsdp;
  SDPCone cone;
  BCone signs;
  DSDPCreate(rows, &dsdp);
  DSDPCreateSDPCone(dsdp, problem->groups, &cone);
  DSDPCreateBCone(dsdp, &signs);
  BConeAllocateBounds(signs, rows);
  for (int row = 0; row < rows; row++) {
    DSDPSetDualObjective(dsdp, row + 1, problem->bounds[row]);
    BConeSetLowerBound(signs, row + 1, 0);
  }
  for (int group = 0; group < problem->groups; group++) {
    SDPConeSetBlockSize(cone, group, order);
    SDPConeAddIdentity(cone, group, 0, order, 1);
    for (int row = 0; row < rows; row++, packed += entries) {
      pack(term_of(problem, group, row), order, packed);
      SDPConeSetADenseVecMat(cone, group, row + 1, order, 1, packed, entries);
    }
  }
  DSDPSetGapTolerance(dsdp, TOLERANCE);
  tune(dsdp, cone, problem);

  double start = now_ms(), power;
  int error = DSDPSetup(dsdp) || DSDPSolve(dsdp) || DSDPComputeX(dsdp);
  double ms = now_ms() - start;

  DSDPSolutionType type;
  DSDPGetSolutionType(dsdp, &type);
  DSDPGetDObjective(dsdp, &power);
  DSDPDestroy(dsdp);
  free(matrices);
  return (Timing){ms, !error && type == DSDP_PDFEASIBLE ? power : NAN};
}
