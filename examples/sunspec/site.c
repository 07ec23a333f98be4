#include "site.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

typedef void task(struct site *site, size_t k);

struct worker {
    struct site *site;
    struct link *link;
    task *perform;
    pthread_t thread;
    bool threaded;
};

static struct link *link_to(struct site *site, size_t k)
{
    const struct address *addresses = site->options->addresses;
    for (size_t other = 0; other < k; other++) {
        if (strcmp(addresses[other].host, addresses[k].host) == 0 &&
            addresses[other].port == addresses[k].port) {
            return site->devices[other].link;
        }
    }
    struct link *link = &site->links[site->n_links++];
    return link_create(link, &addresses[k]) ? link : NULL;
}

bool site_create(struct site *site, const struct options *options)
{
    site->options = options;
    for (size_t k = 0; k < options->n_devices; k++) {
        site->devices[k] = (struct device){.label = options->labels[k],
                                           .link = link_to(site, k),
                                           .unit = options->addresses[k].unit,
                                           .is_meter = k >= options->n_inverters};
        if (!site->devices[k].link) {
            return false;
        }
    }
    return true;
}

void site_destroy(struct site *site)
{
    for (size_t k = 0; k < site->n_links; k++) {
        link_destroy(&site->links[k]);
    }
}

void site_renew_time(struct site *site)
{
    for (size_t k = 0; k < site->options->n_devices; k++) {
        site->seconds_left[k] = site->options->timeout;
    }
}

/* A unit that uses up its time ends the round on its link, and goes last in the next. So a silent
 * gateway costs one allowance, however many units it has. */
static void *work(void *argument)
{
    const struct worker *worker = argument;
    struct site *site = worker->site;
    const size_t n = site->options->n_devices;
    size_t *first = &site->first_turns[worker->link - site->links];
    for (size_t turn = 0; turn < n; turn++) {
        const size_t k = (*first + turn) % n;
        if (site->devices[k].link != worker->link || site->seconds_left[k] <= 0) {
            continue;
        }
        link_begin(worker->link, site->devices[k].unit, site->seconds_left[k]);
        worker->perform(site, k);
        site->seconds_left[k] = link_seconds_left(worker->link);
        if (site->seconds_left[k] <= 0) {
            *first = k + 1;
            break;
        }
    }
    return NULL;
}

static void for_each_device(struct site *site, task *perform)
{
    struct worker workers[MAX_DEVICES];
    const size_t n_workers = site->n_links;
    for (size_t k = 0; k < n_workers; k++) {
        workers[k] = (struct worker){.site = site, .link = &site->links[k], .perform = perform};
        workers[k].threaded = pthread_create(&workers[k].thread, NULL, work, &workers[k]) == 0;
    }
    for (size_t k = 0; k < n_workers; k++) {
        if (workers[k].threaded) {
            pthread_join(workers[k].thread, NULL);
        } else {
            work(&workers[k]);
        }
    }
}

static void read_one(struct site *site, size_t k)
{
    if (site->devices[k].found) {
        device_read(&site->devices[k]);
    }
}

void site_read(struct site *site)
{
    for (size_t k = 0; k < site->options->n_devices; k++) {
        site->devices[k].watts = site->devices[k].volts = NAN;
    }
    for_each_device(site, read_one);
}

static void command_one(struct site *site, size_t k)
{
    struct device *device = &site->devices[k];
    if (device->found && !device->is_meter && !isnan(site->commands[k].cap)) {
        device_command(device, site->commands[k]);
    }
}

void site_command(struct site *site, const struct command *commands)
{
    site->commands = commands;
    for_each_device(site, command_one);
    site->commands = NULL;
}

static void search_one(struct site *site, size_t k)
{
    if (!site->devices[k].found) {
        device_search(&site->devices[k]);
    }
}

void site_search(struct site *site)
{
    for_each_device(site, search_one);
}

double site_export(const struct site *site)
{
    const struct device *last = &site->devices[site->options->n_devices - 1];
    return last->is_meter ? site->options->export_sign * last->watts : NAN;
}

double site_highest_voltage(const struct site *site)
{
    double highest = NAN;
    for (size_t k = 0; k < site->options->n_devices; k++) {
        highest = fmax(highest, site->devices[k].volts);
    }
    return highest;
}
