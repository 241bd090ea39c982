/* Tracks a driver instance's health, and queues the lines that its driver logs. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "core/io/io_host_parts.h"

/* A driver may log DRIVER_NOTES lines in a burst, and after that one line in each interval. */
#define NOTE_INTERVAL_NS (2 * NS_PER_SECOND)

const char *driver_health_name(enum driver_health health)
{
    static const char *const names[] = {"starting", "ok", "degraded", "failed"};
    return names[health];
}

/* The instance's mutex must be held. The failure is flagged before the inputs are offered, so that
 * with `on_error: fault` no round runs on stale inputs. */
static void set_health(struct driver_instance *instance, enum driver_health health)
{
    if (health == instance->health)
        return;
    instance->health = health;
    instance->health_since = io_host_now(instance->io_host);
    atomic_store(&instance->is_failed, health == DRIVER_FAILED);
    if (health == DRIVER_FAILED)
        atomic_fetch_add(&instance->outages, 1);
    driver_instance_offer_inputs(instance);
}

static bool loss_is_failure(const struct driver_instance *instance)
{
    return instance->has_loss &&
           (instance->loss == PLCVM_LOST_ALL || instance->settings.on_error == REACTION_FAULT);
}

void driver_instance_succeed(struct driver_instance *instance)
{
    pthread_mutex_lock(&instance->mutex);
    instance->exchanges++;
    if (!loss_is_failure(instance))
        set_health(instance, *instance->degradation ? DRIVER_DEGRADED : DRIVER_OK);
    pthread_mutex_unlock(&instance->mutex);
}

/* The instance's mutex must be held. */
static void enter_failure(struct driver_instance *instance, const char *cause)
{
    snprintf(instance->failure, sizeof instance->failure, "%s", cause);
    instance->degradation[0] = '\0';
    if (instance->settings.zeroes_stale)
        memset(instance->published, 0, instance->fed.size);
    set_health(instance, DRIVER_FAILED);
}

void driver_instance_fail(struct driver_instance *instance, const char *cause)
{
    pthread_mutex_lock(&instance->mutex);
    instance->has_loss = false;
    enter_failure(instance, cause);
    pthread_mutex_unlock(&instance->mutex);
}

void driver_instance_check_for_hang(struct driver_instance *instance, int64_t now)
{
    if (atomic_load(&instance->is_failed) ||
        now - atomic_load(&instance->awake_at) <= instance->settings.hang_timeout_ns)
        return;
    char cause[IO_HOST_TEXT_MAX];
    snprintf(cause, sizeof cause, "the driver has not returned for %s",
             time_text_duration(instance->settings.hang_timeout_ns).text);
    driver_instance_fail(instance, cause);
}

/* The text may quote what a peer sent, so it is made printable. */
__attribute__((format(printf, 2, 0))) static void format_text(char text[IO_HOST_TEXT_MAX],
                                                              const char *format, va_list arguments)
{
    vsnprintf(text, IO_HOST_TEXT_MAX, format, arguments);
    text_make_printable(text, strlen(text));
}

PRINTF_LIKE(2) static bool fail(struct plcvm_host *host, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    format_text(driver_instance_of(host)->cause, format, arguments);
    va_end(arguments);
    return false;
}

PRINTF_LIKE(2) static void degrade(struct plcvm_host *host, const char *format, ...)
{
    struct driver_instance *instance = driver_instance_of(host);
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&instance->mutex);
    format_text(instance->degradation, format, arguments);
    if (instance->health == DRIVER_OK)
        set_health(instance, DRIVER_DEGRADED);
    pthread_mutex_unlock(&instance->mutex);
    va_end(arguments);
}

/* The values and the health that reports the loss reach the program in the same round. */
PRINTF_LIKE(3)
static void publish_part(struct plcvm_host *host, enum plcvm_loss loss, const char *format, ...)
{
    struct driver_instance *instance = driver_instance_of(host);
    if (instance->driver_config)
        return;
    char cause[IO_HOST_TEXT_MAX];
    va_list arguments;
    va_start(arguments, format);
    format_text(cause, format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&instance->mutex);
    instance->has_loss = true;
    instance->loss = loss;
    if (loss_is_failure(instance)) {
        enter_failure(instance, cause);
    } else {
        snprintf(instance->degradation, sizeof instance->degradation, "%s", cause);
        driver_instance_collect_inputs(instance);
        if (instance->health == DRIVER_OK)
            set_health(instance, DRIVER_DEGRADED);
        else if (instance->health == DRIVER_DEGRADED)
            driver_instance_offer_inputs(instance);
    }
    pthread_mutex_unlock(&instance->mutex);
}

static void recover(struct plcvm_host *host)
{
    struct driver_instance *instance = driver_instance_of(host);
    pthread_mutex_lock(&instance->mutex);
    instance->degradation[0] = '\0';
    instance->has_loss = false;
    if (instance->health == DRIVER_DEGRADED)
        set_health(instance, DRIVER_OK);
    pthread_mutex_unlock(&instance->mutex);
}

PRINTF_LIKE(2) static void describe(struct plcvm_host *host, const char *format, ...)
{
    struct driver_instance *instance = driver_instance_of(host);
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&instance->mutex);
    format_text(instance->description, format, arguments);
    pthread_mutex_unlock(&instance->mutex);
    va_end(arguments);
}

PRINTF_LIKE(3)
static void log_line(struct plcvm_host *host, enum plcvm_level level, const char *format, ...)
{
    struct driver_instance *instance = driver_instance_of(host);
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&instance->mutex);
    if (instance->note_count < DRIVER_NOTES &&
        rate_limit_take(&instance->note_rate_limit, io_host_now(instance->io_host), DRIVER_NOTES,
                        NOTE_INTERVAL_NS)) {
        struct driver_note *note =
            &instance->notes[(instance->first_note + instance->note_count++) % DRIVER_NOTES];
        note->is_warning = level != PLCVM_INFO;
        note->follows_gap = instance->has_lost_notes;
        format_text(note->text, format, arguments);
        instance->has_lost_notes = false;
    } else {
        instance->has_lost_notes = true;
    }
    pthread_mutex_unlock(&instance->mutex);
    va_end(arguments);
}

bool io_host_take_note(struct io_host *io_host, uint32_t index, struct driver_note *note)
{
    struct driver_instance *instance = io_host->instances.items[index];
    pthread_mutex_lock(&instance->mutex);
    const bool has_note = instance->note_count > 0;
    if (has_note) {
        *note = instance->notes[instance->first_note++ % DRIVER_NOTES];
        instance->note_count--;
    }
    pthread_mutex_unlock(&instance->mutex);
    return has_note;
}

void driver_install_health_functions(struct plcvm_host *host)
{
    host->fail = fail;
    host->degrade = degrade;
    host->publish_part = publish_part;
    host->recover = recover;
    host->describe = describe;
    host->log = log_line;
}
