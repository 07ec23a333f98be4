/* An active-set method: the free rows go to their optimum, or until one of them meets a bound. */
#include "direction.h"

#include "stages/predictive/solver/cholesky.h"

/* Each pivot gains, so to stop early is safe. */
enum { PIVOTS_PER_ROW = 4 };
/* A row is freed a little before it is out of tolerance, so that a round surely settles it. */
#define EAGERNESS 0.75

typedef struct search {
    const sofo_context *context;
    const sofo_row *rows;
    size_t n_rows;
    sofo_cholesky free;
    uint32_t *is_free;
    double *move;
    double *slope; /* the model's, at `move` */
    double *step;
} search;

/* Says whether a bound ended the step; then its row is no longer free. */
static bool step_or_remove_blocking(search *self)
{
    const uint32_t *const members = self->free.members;
    const size_t size = self->free.size;
    for (size_t k = 0; k < size; ++k) {
        self->step[k] = self->slope[members[k]];
    }
    sofo_cholesky_solve(self->context, &self->free, self->step);

    double t = 1.0;
    size_t blocking = size;
    for (size_t k = 0; k < size; ++k) {
        const sofo_row *const row = &self->rows[members[k]];
        const double room = (self->step[k] > 0.0 ? row->most : row->least) - self->move[members[k]];
        if (fabs(room) < t * fabs(self->step[k])) {
            t = fabs(room / self->step[k]);
            blocking = k;
        }
    }
    for (size_t k = 0; k < size; ++k) {
        const size_t r = members[k];
        const sofo_row *const row = &self->rows[r];
        const double bound = self->step[k] > 0.0 ? row->most : row->least;
        const double moved = sofo_clamp(self->move[r] + t * self->step[k], row->least, row->most);
        self->move[r] = k == blocking ? bound : moved;
        self->slope[r] *= 1.0 - t;
    }
    if (blocking == size) {
        return false;
    }
    self->is_free[members[blocking]] = false;
    sofo_cholesky_remove(&self->free, blocking);
    return true;
}

static double slope_of(const search *self, size_t r)
{
    const double *const matrix = self->free.matrix;
    double sum = sofo_dot(r + 1, matrix + sofo_packed(r), self->move);
    for (size_t c = r + 1; c < self->n_rows; ++c) {
        sum += matrix[sofo_packed(c) + r] * self->move[c];
    }
    return self->rows[r].excess - sum;
}

static void set_free(search *self, size_t r)
{
    self->is_free[r] = true;
    sofo_cholesky_add(self->context, &self->free, r);
}

/* Says whether any row at a bound wants to leave it. */
static bool add_most_eager(search *self)
{
    size_t eager = self->n_rows;
    double most = 0.0;
    for (size_t r = 0; r < self->n_rows; ++r) {
        const sofo_row *const row = &self->rows[r];
        if (self->is_free[r]) {
            continue;
        }
        const double slope = slope_of(self, r);
        const bool can_move = slope > 0.0 ? self->move[r] < row->most : self->move[r] > row->least;
        if (can_move && fabs(slope) > sofo_max(EAGERNESS * row->tolerance, most * row->norm)) {
            most = fabs(slope) / row->norm;
            eager = r;
        }
        self->slope[r] = slope;
    }
    if (eager < self->n_rows) {
        set_free(self, eager);
    }
    return eager < self->n_rows;
}

void sofo_direction_find(sofo_workspace *work)
{
    const size_t k = work->capacity;
    search self = {
        .context = &work->problem->context,
        .rows = work->rows,
        .n_rows = work->n_rows,
        .free = {work->hessian, work->factor, work->places, 0, work->numbers + 2 * k},
        .is_free = work->places + k,
        .move = work->move,
        .slope = work->numbers,
        .step = work->numbers + k,
    };
    for (size_t r = 0; r < self.n_rows; ++r) {
        self.move[r] = 0.0;
        self.slope[r] = self.rows[r].excess;
        self.is_free[r] = false;
        if (self.rows[r].least < 0.0 && self.rows[r].most > 0.0) {
            set_free(&self, r);
        }
    }
    for (size_t pivots = 0; pivots < PIVOTS_PER_ROW * self.n_rows; ++pivots) {
        if (!step_or_remove_blocking(&self) && !add_most_eager(&self)) {
            return;
        }
    }
}
