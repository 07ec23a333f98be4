/* How time and memory grow with the input, and what a power flow costs. Times are CPU times. */
#define _POSIX_C_SOURCE 200809L

#include <feeder/feeder.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { REPEATS = 3, LOAD_COLUMNS = 47 };

typedef struct cost {
    double file_mb, seconds, memory_mb;
} cost;

typedef struct workload {
    const char *unit;
    size_t usual_size;
    void (*write)(FILE *file, size_t size);
    void (*run)(const char *path);
} workload;

static feeder_error error = {"a system call failed"};

static void require(bool ok)
{
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

static double now(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static double peak_memory_mb(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return (double)usage.ru_maxrss * 1024 / 1e6;
}

static void write_profile(FILE *file, size_t minutes)
{
    for (size_t i = 0; i < minutes; i++) {
        const time_t second = 1672531200 + 60 * (time_t)i;
        char stamp[32];
        strftime(stamp, sizeof stamp, "%Y-%m-%d %H:%M:%S", gmtime(&second));
        fputs(stamp, file);
        for (size_t j = 0; j < LOAD_COLUMNS; j++) {
            fprintf(file, ",%zu.%04zu", (i + j) % 7, (i * 7919 + j * 104729) % 10000);
        }
        fputc('\n', file);
    }
}

static void read_profile(const char *path)
{
    feeder_profile *profile = feeder_profile_read(path, NULL, &error);
    require(profile != NULL);
    feeder_day *day = feeder_day_create(profile, NULL, FEEDER_ALL_COLUMNS, &error);
    require(day != NULL);
    feeder_day_destroy(day);
    feeder_profile_destroy(profile);
}

/* A trunk with a lateral of 19 buses at each of its own, scaled to the same drop at any size. */
static void write_case(FILE *file, size_t n)
{
    fputs("mpc.baseMVA = 10;\nmpc.gen = [1 0 0 10 -10 1 100 1 10 0];\nmpc.bus = [\n", file);
    for (size_t i = 1; i <= n; i++) {
        fprintf(file, "\t%zu\t%d\t%g\t%g\t0\t0\t1\t1\t0\t12.66\t1\t1.1\t0.9;\n", i, i == 1 ? 3 : 1,
                4000 / (double)n, 2000 / (double)n);
    }
    fputs("];\nmpc.branch = [\n", file);
    for (size_t i = 2; i <= n; i++) {
        fprintf(file, "\t%zu\t%zu\t%g\t%g\t0\t0\t0\t0\t0\t0\t1\t-360\t360;\n",
                i % 20 == 1 ? i - 20 : i - 1, i, 4 / (double)n, 3 / (double)n);
    }
    fputs("];\nmpc.bus(:, 3:4) = mpc.bus(:, 3:4) / 1e3;\n", file);
}

static void read_and_solve_case(const char *path)
{
    feeder_case *grid = feeder_case_read(path, &error);
    require(grid != NULL);
    feeder_flow *flow = feeder_flow_create(grid, &error);
    double *p = calloc(2 * grid->n_buses, sizeof *p);
    require(flow != NULL && p != NULL);
    feeder_case_injections(grid, p, p + grid->n_buses);
    require(feeder_flow_solve(flow, p, p + grid->n_buses, &error));
    free(p);
    feeder_flow_destroy(flow);
    feeder_case_destroy(grid);
}

/* In a child, because a process's peak of memory never comes down. */
static cost run_once(const workload *work, const char *path)
{
    int channel[2];
    cost result = {0};
    require(pipe(channel) == 0);
    fflush(stdout);
    if (fork() == 0) {
        const double memory = peak_memory_mb();
        const double start = now();
        work->run(path);
        result = (cost){0, now() - start, peak_memory_mb() - memory};
        _exit(write(channel[1], &result, sizeof result) != sizeof result);
    }
    close(channel[1]);
    require(read(channel[0], &result, sizeof result) == sizeof result);
    close(channel[0]);
    wait(NULL);
    return result;
}

static cost measure(const workload *work, size_t size)
{
    const char path[] = "feeder-bench.tmp";
    FILE *file = fopen(path, "w");
    require(file != NULL);
    work->write(file, size);
    cost best = {(double)ftell(file) / 1e6, INFINITY, 0};
    require(fclose(file) == 0);
    for (int k = 0; k < REPEATS; k++) {
        const cost next = run_once(work, path);
        best.seconds = fmin(best.seconds, next.seconds);
        best.memory_mb = fmax(best.memory_mb, next.memory_mb);
    }
    remove(path);
    printf("%7zu %-8s file %6.2f MB  time %7.1f ms  memory %6.1f MB\n", size, work->unit,
           best.file_mb, 1e3 * best.seconds, best.memory_mb);
    return best;
}

/* A day at 10 s steps on the 33-bus feeder, with six PV units that each deliver a random share. */
static double seconds_per_solve(double tolerance, bool warm)
{
    enum { N = 33, STEPS = 8640 };
    static const size_t pv_buses[] = {13, 17, 24, 28, 30, 32};
    feeder_case *grid = feeder_case_baran_wu(&error);
    feeder_flow *flow = grid != NULL ? feeder_flow_create(grid, &error) : NULL;
    require(flow != NULL);
    feeder_flow_set_tolerance(flow, tolerance);
    double best = INFINITY;
    for (int k = 0; k < REPEATS; k++) {
        uint32_t random = 1;
        const double start = now();
        for (int step = 0; step < STEPS; step++) {
            double p[N], q[N], vm[N];
            feeder_case_injections(grid, p, q);
            const double sun = fmax(0, -cos(6.283 * step / STEPS));
            for (size_t u = 0; u < 6; u++) {
                random = random * 1664525 + 1013904223;
                p[pv_buses[u]] += 0.08 * sun * random * 0x1p-32;
            }
            p[5] *= 1 + 0.01 * (step % 7);
            if (!warm) {
                feeder_flow_reset(flow);
            }
            require(feeder_flow_solve(flow, p, q, &error));
            feeder_flow_magnitudes(flow, vm);
        }
        best = fmin(best, (now() - start) / STEPS);
    }
    feeder_flow_destroy(flow);
    feeder_case_destroy(grid);
    return best;
}

int main(void)
{
    const workload workloads[] = {{"minutes", 52560, write_profile, read_profile},
                                  {"buses", 1200, write_case, read_and_solve_case},
                                  {"buses", 12000, write_case, read_and_solve_case}};
    for (size_t k = 0; k < sizeof workloads / sizeof *workloads; k++) {
        const cost usual = measure(&workloads[k], workloads[k].usual_size);
        const cost tenfold = measure(&workloads[k], 10 * workloads[k].usual_size);
        printf("  ten times the size: %.1f times the time, %.1f times the memory\n",
               tenfold.seconds / usual.seconds, tenfold.memory_mb / usual.memory_mb);
    }
    for (int digits = 6; digits <= 10; digits += 2) {
        const double warm = seconds_per_solve(pow(10, -digits), true);
        printf("33 buses, tolerance 1e-%d: %.2f us a solve; a cold start takes %.1f times that\n",
               digits, 1e6 * warm, seconds_per_solve(pow(10, -digits), false) / warm);
    }
    return EXIT_SUCCESS;
}
