/* Times CSDP. Its arrays count from 1, and it maximises. */
#include <csdp/declarations.h>

#include "timer.h"

enum { SOLVED = 0, NEARLY_SOLVED = 3 };

/* Replaces the library's own, which looks for a file and has every iteration printed. Its steps are longer. */
void initparams(struct paramstruc *params, int *printlevel) {
  *printlevel = 0;
  *params = (struct paramstruc){
      .axtol = TOLERANCE, .atytol = TOLERANCE, .objtol = TOLERANCE, .pinftol = 1e8, .dinftol = 1e8,
      .maxiter = 100, .minstepfrac = 0.95, .maxstepfrac = 0.99, .minstepp = 1e-8, .minstepd = 1e-8,
      .usexzgap = 1, .perturbobj = 1,
  };
}

/* Minus the identity for each group, then a diagonal block for the rows' slacks. */
static struct blockmatrix objective(const Problem *problem) {
  int blocks = problem->groups + 1, order = problem->order;
  struct blockmatrix C = {blocks, calloc(blocks + 1, sizeof *C.blocks)};
  for (int block = 1; block < blocks; block++) {
    double *matrix = calloc(order * order, sizeof *matrix);
    for (int i = 0; i < order; i++) matrix[i * order + i] = -1;
    C.blocks[block] = (struct blockrec){.blockcategory = MATRIX, .blocksize = order, .data.mat = matrix};
  }
  double *diagonal = calloc(problem->rows + 1, sizeof *diagonal);
  C.blocks[blocks] = (struct blockrec){.blockcategory = DIAG, .blocksize = problem->rows, .data.vec = diagonal};
  return C;
}

static struct sparseblock *new_block(int row, int block, int order, int capacity, struct sparseblock *next) {
  struct sparseblock *made = malloc(sizeof *made);
  *made = (struct sparseblock){
      .constraintnum = row + 1, .blocknum = block + 1, .blocksize = order, .next = next,
      .entries = malloc((capacity + 1) * sizeof(double)),
      .iindices = malloc((capacity + 1) * sizeof(int)),
      .jindices = malloc((capacity + 1) * sizeof(int)),
  };
  return made;
}

static void add_entry(struct sparseblock *block, int i, int j, double value) {
  int at = ++block->numentries;
  block->iindices[at] = i + 1;
  block->jindices[at] = j + 1;
  block->entries[at] = value;
}

static struct sparseblock *constraint(const Problem *problem, int row) {
  int order = problem->order;
  struct sparseblock *blocks = new_block(row, problem->groups, problem->rows, 1, NULL);
  add_entry(blocks, row, row, -1);
  for (int group = problem->groups - 1; group >= 0; group--) {
    const double *c = term_of(problem, group, row), *f = c + 1, *k = f + order;
    blocks = new_block(row, group, order, order * (order + 1) / 2, blocks);
    for (int i = 0; i < order; i++)
      for (int j = i; j < order; j++)
        if (j != i + order / 2) add_entry(blocks, i, j, *c * (f[i] * f[j] + k[i] * k[j]));
  }
  return blocks;
}

static Timing solve(const Problem *problem) {
  int rows = problem->rows, order = problem->groups * problem->order + rows;
  struct blockmatrix C = objective(problem), X, Z;
  struct constraintmatrix *constraints = calloc(rows + 1, sizeof *constraints);
  double *bounds = calloc(rows + 1, sizeof *bounds), *y, primal, dual;
  for (int row = 0; row < rows; row++) {
    bounds[row + 1] = problem->bounds[row];
    constraints[row + 1].blocks = constraint(problem, row);
  }

  double start = now_ms();
  initsoln(order, rows, C, bounds, constraints, &X, &y, &Z);
  /* X = I and Z = 10 I suit unit noise. With the longer steps, that saves about a fifth against the defaults. */
  make_i(X);
  make_i(Z);
  addscaledmat(Z, 9, Z, Z);
  int status = easy_sdp(order, rows, C, bounds, constraints, 0, &X, &y, &Z, &primal, &dual);
  Timing timing = {now_ms() - start, status == SOLVED || status == NEARLY_SOLVED ? -dual : NAN};

  free_prob(order, rows, C, bounds, constraints, X, y, Z);
  return timing;
}
