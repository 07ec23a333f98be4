#include "gate.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"

/*
 * A jump makes sense if the agents could have made it, or can still answer it. A quantity that is
 * kept in a band away from 0, such as a voltage, does not jump by more than that band.
 */
static sofo_status makes_sense(sofo_observing *step, size_t j, double reading, double innovation,
                               bool *verdict)
{
    if (!step->has_reach) {
        SOFO_TRY(
            sofo_multiply_all(step->problem, SOFO_ABSOLUTE, step->news->span, step->all->reach));
        step->has_reach = true;
    }
    const sofo_bounds *const bounds = step->news->bounds;
    const double lower = bounds != NULL ? bounds->lower[j] : -INFINITY;
    const double upper = bounds != NULL ? bounds->upper[j] : INFINITY;
    const double reach = sofo_max(step->all->next[j].gain, 1.0) * step->all->reach[j];
    const bool is_level = (lower > 0.0 || upper < 0.0) && lower < upper;
    const double most = is_level ? sofo_min(reach, upper - lower) : reach;
    const double beyond = sofo_max(reading - upper, lower - reading);
    *verdict = fabs(innovation) <= most || (beyond > 0.0 && beyond <= most);
    return SOFO_OK;
}

/* Whether the agents have moved the output by more than `least` since the reading changed. */
static bool has_moved(const sofo_observers *all, size_t j, double least)
{
    const double moved = sofo_max(all->next[j].gain, 1.0) * fabs(all->next[j].moved);
    return moved > least + all->noise[j] + LEAST_MOVE * all->authority[j];
}

/* A repeated reading is stale if noise or a move of the agents should have changed it. */
static bool is_stale_repeat(const sofo_observing *step, size_t j)
{
    const sofo_observer *const self = &step->all->next[j];
    const bool is_noisy = self->lively >= RECENT;
    /* After the longest lag, it is an agent without a reading that has not made its move. */
    const bool blames_agent = step->news->agents->any_unread && self->quiet >= MOST_LAG;
    if (blames_agent && self->quiet == MOST_LAG && !is_noisy) {
        return false;
    }
    /* A circuit that carries nothing reads 0, without noise. */
    return (is_noisy && self->reading != 0.0) || (self->stale && self->age > MOST_LAG) ||
           (has_moved(step->all, j, sofo_resolution_of(self, step->all->authority[j])) &&
            (self->stale || !blames_agent));
}

/* A move too small to show is not taken to have mended a limit that still reads as broken. */
static void drop_unproved_cure(const sofo_observing *step, size_t j)
{
    sofo_observer *const self = &step->all->next[j];
    const sofo_bounds *const bounds = step->news->bounds;
    const double hidden = self->rounds ? sofo_resolution_of(self, step->all->authority[j]) : 0.0;
    if (self->quiet >= MOST_LAG && bounds != NULL && has_moved(step->all, j, hidden) &&
        (self->moved < 0.0 ? self->reading > bounds->upper[j] : self->reading < bounds->lower[j])) {
        self->moved = 0.0;
    }
}

sofo_status sofo_gate(sofo_observing *step, size_t j, double reading, double scale, int32_t *kind)
{
    sofo_observer *const self = &step->all->next[j];
    const bool repeats = reading == self->reading;
    const double innovation = reading - self->estimate;
    bool sensible = true;
    const bool stale = repeats && is_stale_repeat(step, j);
    if (repeats && !stale) {
        drop_unproved_cure(step, j);
    } else if (!repeats && !self->suspect &&
               fabs(innovation) > GATE * (2.0 * scale + self->gain * fabs(self->moved))) {
        SOFO_TRY(makes_sense(step, j, reading, innovation, &sensible));
    }
    self->suspect = !sensible;
    self->stale = stale;
    self->quiet = repeats ? (uint8_t)(self->quiet + (self->quiet <= MOST_LAG)) : 0;
    *kind = stale ? SOFO_METER_FROZEN : (sensible ? SOFO_METER_LIVE : SOFO_METER_SUSPECT);
    return SOFO_OK;
}
