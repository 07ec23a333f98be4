#include "control/batch.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/progress.h"
#include "base/text.h"

#define STEPS_BETWEEN_REPORTS 256

/* Job j is run j % runs of entry j / runs. */
typedef struct sim_batch {
    const sim_scenario *scenario;
    const sim_models *models;
    batch_entry *entries;
    size_t runs, n_jobs;
    double *metrics; /* n_jobs x N_METRICS */

    pthread_mutex_t lock; /* over what follows, and the entries' unmet_steps */
    size_t next_job;
    size_t failed_job; /* the lowest, so that the error is the same on any threads; or n_jobs */
    feeder_error *error;
    sim_progress progress;
} sim_batch;

/* False if an earlier job has failed, so that this one need not go on. */
static bool report_progress(sim_batch *batch, size_t job, size_t steps)
{
    pthread_mutex_lock(&batch->lock);
    progress_add(&batch->progress, (double)steps);
    const bool is_wanted = job < batch->failed_job;
    pthread_mutex_unlock(&batch->lock);
    return is_wanted;
}

static bool simulate_day(sim_batch *batch, size_t job, sim_plant *plant, sim_control *control,
                         sim_tally *tally, feeder_error *error)
{
    const batch_entry *entry = &batch->entries[job / batch->runs];
    step_watcher *watch = job % batch->runs == 0 ? entry->watch : NULL;
    for (size_t step = 0; step < batch->scenario->n_steps; step++) {
        if (!plant_advance(plant, step, error) || !control->ask(control, plant, error) ||
            !plant_respond(plant, error) ||
            (control->observe && !control->observe(control, plant, tally, error))) {
            const long second = (long)scenario_time(batch->scenario, step);
            return FAIL(error, "%s, at %02ld:%02ld:%02ld: %s",
                        control_title(entry->variant.controller), second / 3600, second / 60 % 60,
                        second % 60, error->message);
        }
        tally_add(tally, plant);
        if (watch && !watch(entry->user, plant, error)) {
            return false;
        }
        if ((step + 1) % STEPS_BETWEEN_REPORTS == 0 &&
            !report_progress(batch, job, STEPS_BETWEEN_REPORTS)) {
            return false;
        }
    }
    return report_progress(batch, job, batch->scenario->n_steps % STEPS_BETWEEN_REPORTS);
}

static void record_job(sim_batch *batch, size_t job, const sim_tally *tally)
{
    uint64_t *unmet_steps = batch->entries[job / batch->runs].unmet_steps;
    tally_finish(tally, batch->scenario, batch->metrics + job * N_METRICS);
    pthread_mutex_lock(&batch->lock);
    for (size_t bus = 0; unmet_steps && bus < batch->scenario->grid->n_buses; bus++) {
        unmet_steps[bus] += tally->buses[bus].unmet;
    }
    pthread_mutex_unlock(&batch->lock);
}

static bool run_job(sim_batch *batch, size_t job, feeder_error *error)
{
    const sim_variant *variant = &batch->entries[job / batch->runs].variant;
    const size_t run = job % batch->runs;
    sim_plant plant = {0};
    sim_tally tally = {0};
    sim_control *control = control_create(batch->scenario, batch->models, variant, run, error);
    if (!control) {
        return false;
    }
    const bool done = plant_init(&plant, batch->scenario, &variant->law, run, error) &&
                      tally_init(&tally, batch->scenario, error) &&
                      simulate_day(batch, job, &plant, control, &tally, error);
    if (done) {
        record_job(batch, job, &tally);
    }
    control->destroy(control);
    tally_release(&tally);
    plant_release(&plant);
    return done;
}

static void *work(void *argument)
{
    sim_batch *batch = argument;
    pthread_mutex_lock(&batch->lock);
    while (batch->next_job < batch->failed_job) {
        const size_t job = batch->next_job++;
        feeder_error error = {""};
        pthread_mutex_unlock(&batch->lock);
        const bool done = run_job(batch, job, &error);
        pthread_mutex_lock(&batch->lock);
        if (!done && job < batch->failed_job) {
            batch->failed_job = job;
            *batch->error = error;
        }
    }
    pthread_mutex_unlock(&batch->lock);
    return NULL;
}

static size_t count_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return (size_t)CPU_COUNT(&allowed);
    }
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

/* This thread works too, so threads that cannot be started only cost time. */
static void work_on_threads(sim_batch *batch)
{
    const uint64_t asked = batch->scenario->options->threads;
    size_t n_threads = asked ? (size_t)asked : count_cores();
    n_threads = n_threads < batch->n_jobs ? n_threads : batch->n_jobs;
    pthread_t *threads = calloc(n_threads, sizeof *threads);
    size_t n_started = 0;
    while (threads && n_started + 1 < n_threads &&
           pthread_create(&threads[n_started], NULL, work, batch) == 0) {
        n_started++;
    }
    work(batch);
    for (size_t i = 0; i < n_started; i++) {
        pthread_join(threads[i], NULL);
    }
    free(threads);
}

bool batch_run(const sim_scenario *scenario, const sim_models *models, size_t n_entries,
               batch_entry *entries, feeder_error *error)
{
    const size_t runs = (size_t)scenario->options->runs;
    const size_t n_jobs = n_entries * runs;
    double *metrics = calloc(n_jobs, N_METRICS * sizeof *metrics);
    if (!metrics) {
        return OUT_OF_MEMORY(error);
    }
    sim_batch batch = {
        .scenario = scenario,
        .models = models,
        .entries = entries,
        .runs = runs,
        .n_jobs = n_jobs,
        .metrics = metrics,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .failed_job = n_jobs,
        .error = error,
        .progress = progress_start((double)n_jobs * (double)scenario->n_steps),
    };
    work_on_threads(&batch);
    progress_finish(&batch.progress);
    for (size_t i = 0; i < n_entries; i++) {
        for (size_t k = 0; k < N_METRICS; k++) {
            entries[i].metrics[k] =
                estimate_mean(metrics + i * runs * N_METRICS + k, runs, N_METRICS);
        }
    }
    free(metrics);
    return batch.failed_job == n_jobs;
}
