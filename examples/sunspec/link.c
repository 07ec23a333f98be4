#include "link.h"

#include <errno.h>
#include <math.h>
#include <time.h>

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool link_create(struct link *link, const struct address *address)
{
    link->modbus = modbus_new_tcp(address->host, address->port);
    /* With a timeout between bytes, each byte of a trickling reply would buy more time. */
    return link->modbus && modbus_set_byte_timeout(link->modbus, 0, 0) == 0;
}

void link_destroy(struct link *link)
{
    modbus_close(link->modbus);
    modbus_free(link->modbus);
}

void link_begin(struct link *link, int unit, double seconds)
{
    modbus_set_slave(link->modbus, unit);
    link->deadline = seconds_now() + seconds;
}

double link_seconds_left(const struct link *link)
{
    return fmax(link->deadline - seconds_now(), 0);
}

/* Makes libmodbus's next wait end at the deadline. */
static bool has_time(struct link *link)
{
    const int64_t microseconds = (int64_t)ceil(1e6 * link_seconds_left(link));
    if (microseconds == 0) {
        errno = ETIMEDOUT;
        return false;
    }
    return modbus_set_response_timeout(link->modbus, (uint32_t)(microseconds / 1000000),
                                       (uint32_t)(microseconds % 1000000)) == 0;
}

static bool is_ready(struct link *link)
{
    const bool connected = modbus_get_socket(link->modbus) >= 0 ||
                           (has_time(link) && modbus_connect(link->modbus) == 0);
    return connected && has_time(link);
}

static enum outcome conclude(struct link *link, bool done)
{
    if (done) {
        return DONE;
    }
    if (errno >= EMBXILFUN && errno <= EMBXSFAIL) {
        return REFUSED;
    }
    const int cause = errno == EINPROGRESS ? ETIMEDOUT : errno;
    modbus_close(link->modbus); /* So that a late answer is never taken for a later request's */
    errno = cause;
    return FAILED;
}

enum outcome link_read(struct link *link, int start, int count, uint16_t *registers)
{
    return conclude(link, is_ready(link) &&
                              modbus_read_registers(link->modbus, start, count, registers) >= 0);
}

enum outcome link_write(struct link *link, int start, int count, const uint16_t *registers)
{
    if (!is_ready(link)) {
        return conclude(link, false);
    }
    /* Some inverters take a single register only by the function for one; others lack that. */
    if (count == 1) {
        const bool written = modbus_write_register(link->modbus, start, *registers) >= 0;
        if (written || errno != EMBXILFUN) {
            return conclude(link, written);
        }
    }
    return conclude(link, has_time(link) &&
                              modbus_write_registers(link->modbus, start, count, registers) >= 0);
}
