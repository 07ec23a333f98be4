/* Simulates the site's inverters as Modbus TCP servers on free loopback ports, and prints their
 * addresses. It runs until its input ends, and answers each line of it with the true state:
 *
 *     silence K    inverter K (from 0) reads requests, but neither obeys nor answers
 *     unplug K     it hangs up on every connection
 *     restore K    it works again
 *     source V     the line's source is at V volts
 *     show         nothing changes
 */
#include "site.h"

#include <arpa/inet.h>
#include <errno.h>
#include <modbus.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define AVAILABLE_KW 20.0

enum health { WORKING, SILENT, UNPLUGGED };

struct inverter {
    modbus_t *modbus;
    modbus_mapping_t *registers;
    int listener;
    enum health health;
    double kw, kvar, volts;
};

struct site {
    struct inverter inverters[N_INVERTERS];
    double source_volts;
};

/* Each stretch of line carries the power of all the inverters beyond it, with a loss. */
static void flow(struct site *site)
{
    double volts = site->source_volts;
    for (size_t k = 0; k < N_INVERTERS; k++) {
        double rise = 0;
        for (size_t beyond = k; beyond < N_INVERTERS; beyond++) {
            rise += volts_per_kw[k] * site->inverters[beyond].kw +
                    volts_per_kvar[k] * site->inverters[beyond].kvar;
        }
        volts += rise * 230 / volts;
        struct inverter *inverter = &site->inverters[k];
        inverter->volts = volts;
        uint16_t *readings = inverter->registers->tab_input_registers;
        readings[READ_KW] = to_register(inverter->kw);
        readings[READ_KVAR] = to_register(inverter->kvar);
        readings[READ_VOLTS] = to_register(volts);
        readings[READ_AVAILABLE_KW] = to_register(AVAILABLE_KW);
    }
}

/* An inverter delivers its Q, but only a random 90 to 100% of its P. */
static void obey(struct inverter *inverter)
{
    const uint16_t *setpoint = inverter->registers->tab_registers;
    const double share = 0.9 + 0.1 * rand() / RAND_MAX;
    inverter->kw = share * fmin(from_register(setpoint[SET_KW]), AVAILABLE_KW);
    inverter->kvar = from_register(setpoint[SET_KVAR]);
}

static void serve(struct inverter *inverter)
{
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    const int size = modbus_receive(inverter->modbus, request);
    if (size < 0 || inverter->health == UNPLUGGED) {
        modbus_close(inverter->modbus);
    } else if (size > 0 && inverter->health == WORKING) {
        modbus_reply(inverter->modbus, request, size, inverter->registers);
        const int function = request[modbus_get_header_length(inverter->modbus)];
        if (function == MODBUS_FC_WRITE_MULTIPLE_REGISTERS) {
            obey(inverter);
        }
    }
}

static bool start(struct inverter *inverter)
{
    inverter->modbus = modbus_new_tcp("127.0.0.1", 0);
    inverter->registers = modbus_mapping_new(0, 0, N_HOLDING_REGISTERS, N_INPUT_REGISTERS);
    inverter->kw = AVAILABLE_KW;
    if (!inverter->modbus || !inverter->registers) {
        return false;
    }
    inverter->listener = modbus_tcp_listen(inverter->modbus, 4);
    struct sockaddr_in address;
    socklen_t size = sizeof address;
    return getsockname(inverter->listener, (struct sockaddr *)&address, &size) == 0 &&
           printf("127.0.0.1:%d ", ntohs(address.sin_port)) > 0;
}

static bool execute(struct site *site, const char *line)
{
    static const char *const formats[] = {
        [WORKING] = "restore %1u", [SILENT] = "silence %1u", [UNPLUGGED] = "unplug %1u"};
    for (enum health health = WORKING; health <= UNPLUGGED; health++) {
        unsigned k = 0;
        if (sscanf(line, formats[health], &k) == 1 && k < N_INVERTERS) {
            site->inverters[k].health = health;
            return true;
        }
    }
    return sscanf(line, "source %lf", &site->source_volts) == 1 || strcmp(line, "show\n") == 0;
}

/* Returns false at the end of the input. */
static bool answer_command(struct site *site)
{
    char line[80];
    if (!fgets(line, sizeof line, stdin)) {
        return false;
    }
    if (!execute(site, line)) {
        fprintf(stderr, "Commands: silence K, unplug K, restore K, source V, show\n");
    }
    flow(site);
    for (size_t k = 0; k < N_INVERTERS; k++) {
        const struct inverter *inverter = &site->inverters[k];
        printf("%.2f,%.2f,%.2f%c", inverter->volts, inverter->kw, inverter->kvar,
               k + 1 < N_INVERTERS ? ',' : '\n');
    }
    return true;
}

/* Waits for something to do, and does it. Returns false when it is time to stop. */
static bool run_once(struct site *site)
{
    struct pollfd events[1 + 2 * N_INVERTERS] = {{.fd = STDIN_FILENO, .events = POLLIN}};
    struct pollfd *requests = &events[1], *callers = &events[1 + N_INVERTERS];
    for (size_t k = 0; k < N_INVERTERS; k++) {
        requests[k] = (struct pollfd){modbus_get_socket(site->inverters[k].modbus), POLLIN, 0};
        callers[k] = (struct pollfd){site->inverters[k].listener, POLLIN, 0};
    }
    if (poll(events, sizeof events / sizeof *events, -1) < 0) {
        return errno == EINTR;
    }
    for (size_t k = 0; k < N_INVERTERS; k++) {
        struct inverter *inverter = &site->inverters[k];
        if (requests[k].revents) {
            flow(site);
            serve(inverter);
        }
        if (callers[k].revents) {
            modbus_close(inverter->modbus); /* One client at a time: the newest. */
            modbus_tcp_accept(inverter->modbus, &inverter->listener);
        }
    }
    return !events[0].revents || answer_command(site);
}

int main(void)
{
    struct site site = {.source_volts = 232};
    setvbuf(stdin, NULL, _IONBF, 0); /* poll() cannot see lines in a buffer. */
    setvbuf(stdout, NULL, _IOLBF, 0);
    bool started = true;
    for (size_t k = 0; k < N_INVERTERS; k++) {
        started = started && start(&site.inverters[k]);
    }
    if (!started) {
        perror("Cannot listen on loopback");
    }
    printf("\n");
    while (started && run_once(&site)) {
    }
    for (size_t k = 0; k < N_INVERTERS; k++) {
        modbus_mapping_free(site.inverters[k].registers);
        modbus_free(site.inverters[k].modbus);
    }
    return started ? 0 : 1;
}
