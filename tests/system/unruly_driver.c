/* A driver for tests. It writes %QW0 to the file `record` after a pause, and misbehaves as the
 * first word of the file `orders` says: fail, hang, spin, lie or chatter. Built against revision 2
 * of the interface or a later one, it can follow a task. */
#include <plcvm/driver.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifndef REVISION
#define REVISION PLCVM_DRIVER_REVISION
#endif

struct unruly {
    struct plcvm_host *host;
    const char *orders;
    const char *record;
    int64_t pause_ns;
    struct plcvm_range *input;
    struct plcvm_range *output;
    int recorded;
    bool follows_task;
};

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct unruly *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (struct unruly){.host = host, .orders = "", .record = "", .recorded = -1};
    host->get_path(host, config, "orders", &self->orders);
    host->get_path(host, config, "record", &self->record);
    host->get_duration(host, config, "pause", 0, 999999999, &self->pause_ns);
    self->input = host->map_image(host, config, (struct plcvm_address){'I', 'W', 0}, 1, PLCVM_FEED);
    self->output =
        host->map_image(host, config, (struct plcvm_address){'Q', 'W', 0}, 1, PLCVM_OBSERVE);
#if PLCVM_DRIVER_REVISION >= 2
    self->follows_task = host->follow_task(host, 5000000, 50000000) > 0;
#endif
    return self;
}

static bool is_ordered(const struct unruly *self, const char *order)
{
    char word[16] = "";
    FILE *file = fopen(self->orders, "r");
    const bool is_given = file && fgets(word, sizeof word, file) && strcmp(word, order) == 0;
    if (file)
        fclose(file);
    return is_given;
}

static bool connect_to_nothing(void *instance)
{
    const struct unruly *self = instance;
    return !is_ordered(self, "fail") || self->host->fail(self->host, "as ordered\n\033[2J");
}

static void record(struct unruly *self)
{
    const int value = *(uint16_t *)self->output->data;
    if (value == self->recorded)
        return;
    usleep((useconds_t)(self->pause_ns / 1000));
    FILE *file = fopen(self->record, "a");
    if (!file)
        return;
    fprintf(file, "%d\n", value);
    fclose(file);
    self->recorded = value;
}

static bool service(void *instance)
{
    struct unruly *self = instance;
    struct plcvm_host *host = self->host;
#if PLCVM_DRIVER_REVISION >= 2
    if (self->follows_task)
        host->wait_step(host, NULL, 0);
#endif
    while (is_ordered(self, "hang"))
        usleep(20000);
    /* The loop is bounded, since it may run at real-time priority. */
    for (const int64_t end = host->now(host) + 3000000000; is_ordered(self, "spin");)
        if (host->now(host) > end)
            usleep(20000);
    if (!connect_to_nothing(self))
        return false;
    if (is_ordered(self, "chatter"))
        for (int i = 0; i < 100; i++)
            host->log(host, PLCVM_WARNING, "chatter %d", i);
    const struct plcvm_snapshot snapshot = host->fetch(host);
    const bool lies = is_ordered(self, "lie");
    if (!lies)
        record(self);
    host->confirm(host, lies ? UINT64_MAX : snapshot.sequence);
    *(uint16_t *)self->input->data = 42;
    host->publish(host);
    if (!self->follows_task)
        host->wait(host, NULL, 0, host->now(host) + 5000000);
    return true;
}

const struct plcvm_driver plcvm_driver = {
    .revision = REVISION,
    .name = "unruly",
    .create = create,
    .connect = connect_to_nothing,
    .service = service,
    .destroy = free,
};
