/* Separate handles on separate threads give the results of serial runs. */
#include "checked_loop.h"

#include <pthread.h>

enum { CHECKPOINT_ROOM = 16384, WIDE = 128, THREADS = 14 };

/* Check's assertions are not for threads, so a job only records. */
typedef struct job {
    int index;
    bool failed;
    uint8_t state[CHECKPOINT_ROOM];
    double wide_setpoint[WIDE];
} job;

/* Steps, refusals with their messages, checkpoints and a reset. */
static bool run_loop(job *task, sofo_controller *controller)
{
    loop self;
    size_t size = 0;
    bool failed = loop_start(&self, full_design(2 * task->index), controller) ||
                  sofo_checkpoint_size(controller, &size);
    for (int leg = 0; !failed && leg < 40; ++leg) {
        failed = loop_run(&self, 100) || (leg == 20 && sofo_reset(controller)) ||
                 sofo_checkpoint_save(controller, task->state, sizeof task->state) ||
                 sofo_checkpoint_load(controller, task->state, size) ||
                 sofo_set_step_size(controller, -1) != SOFO_ERROR_ARGUMENT ||
                 strstr(sofo_last_error(controller), "step size") == NULL;
    }
    return failed;
}

/* A dense C that is large enough to go through BLAS. */
static bool run_wide(job *task, sofo_controller *controller)
{
    rng random = {(uint64_t)task->index};
    double c[WIDE * WIDE / 2];
    double y[WIDE / 2];
    double *const u = task->wide_setpoint;
    random_fill(&random, LENGTH(c), -1, 1, c);
    bool failed = sofo_set_sensitivity_dense(controller, c) ||
                  sofo_set_output_quadratic(controller, NULL, NULL) ||
                  sofo_set_step_size_auto(controller) ||
                  (task->index % 4 == 0 && sofo_set_method(controller, SOFO_METHOD_PREDICTIVE));
    for (int step = 0; !failed && step < 200; ++step) {
        random_fill(&random, LENGTH(y), -1, 1, y);
        failed = sofo_step_measured(controller, u, y) || sofo_get_setpoint(controller, u);
    }
    return failed;
}

static void *work(void *argument)
{
    job *const task = argument;
    sofo_controller *small = NULL;
    sofo_controller *wide = NULL;
    task->failed = sofo_create(LOOP_INPUTS, LOOP_OUTPUTS, &small) ||
                   sofo_create(WIDE, WIDE / 2, &wide) || run_loop(task, small) ||
                   run_wide(task, wide);
    sofo_destroy(wide);
    sofo_destroy(small);
    return NULL;
}

START_TEST(threads_give_the_results_of_serial_runs)
{
    static job parallel[THREADS];
    static job serial[THREADS];
    pthread_t threads[THREADS];
    /* The threads go first, so that they would race for anything that is set up lazily. */
    for (int k = 0; k < THREADS; ++k) {
        parallel[k].index = serial[k].index = k;
        ASSERT(pthread_create(&threads[k], NULL, work, &parallel[k]) == 0, "no thread starts");
    }
    for (int k = 0; k < THREADS; ++k) {
        ASSERT(pthread_join(threads[k], NULL) == 0, "the thread cannot be joined");
    }
    for (int k = 0; k < THREADS; ++k) {
        work(&serial[k]);
        ck_assert(!parallel[k].failed && !serial[k].failed);
        ck_assert_mem_eq(parallel[k].state, serial[k].state, CHECKPOINT_ROOM);
        ASSERT_SAME_BITS(WIDE, parallel[k].wide_setpoint, serial[k].wide_setpoint);
    }
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("threads");
    tcase_add_test(add_case(suite, "threads"), threads_give_the_results_of_serial_runs);
    return suite;
}
