/* How a link is doing, and what its driver has to say. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "io/hub_parts.h"

/* A driver may log LINK_NOTES lines at once, and then one in this time. */
#define NOTE_INTERVAL_NS (2 * NS_PER_SECOND)

const char *link_health_name(enum link_health health)
{
    static const char *const names[] = {"starting", "ok", "degraded", "failed"};
    return names[health];
}

/* With the mutex held. A reaction of `fault` comes no later than the stale inputs. */
static void set_health(struct link *link, enum link_health health)
{
    if (health == link->health)
        return;
    link->health = health;
    link->health_since = hub_now(link->hub);
    atomic_store(&link->is_failed, health == LINK_FAILED);
    if (health == LINK_FAILED)
        atomic_fetch_add(&link->outages, 1);
    link_offer_inputs(link);
}

static bool loss_is_failure(const struct link *link)
{
    return link->has_loss &&
           (link->loss == PLCVM_LOST_ALL || link->settings.on_error == REACTION_FAULT);
}

void link_succeed(struct link *link)
{
    pthread_mutex_lock(&link->mutex);
    link->exchanges++;
    if (!loss_is_failure(link))
        set_health(link, *link->degradation ? LINK_DEGRADED : LINK_OK);
    pthread_mutex_unlock(&link->mutex);
}

/* With the mutex held. */
static void enter_failure(struct link *link, const char *cause)
{
    snprintf(link->failure, sizeof link->failure, "%s", cause);
    link->degradation[0] = '\0';
    if (link->settings.zeroes_stale)
        memset(link->published, 0, link->fed.size);
    set_health(link, LINK_FAILED);
}

void link_fail(struct link *link, const char *cause)
{
    pthread_mutex_lock(&link->mutex);
    link->has_loss = false;
    enter_failure(link, cause);
    pthread_mutex_unlock(&link->mutex);
}

void link_check_for_hang(struct link *link, int64_t now)
{
    if (atomic_load(&link->is_failed) ||
        now - atomic_load(&link->awake_at) <= link->settings.hang_timeout_ns)
        return;
    char cause[HUB_TEXT_MAX];
    snprintf(cause, sizeof cause, "the driver has not returned for %s",
             time_text_duration(link->settings.hang_timeout_ns).text);
    link_fail(link, cause);
}

/* What a peer sent may be in it. */
__attribute__((format(printf, 2, 0))) static void format_text(char text[HUB_TEXT_MAX],
                                                              const char *format, va_list arguments)
{
    vsnprintf(text, HUB_TEXT_MAX, format, arguments);
    text_make_printable(text, strlen(text));
}

PRINTF_LIKE(2) static bool fail(struct plcvm_host *host, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    format_text(link_of(host)->cause, format, arguments);
    va_end(arguments);
    return false;
}

PRINTF_LIKE(2) static void degrade(struct plcvm_host *host, const char *format, ...)
{
    struct link *link = link_of(host);
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&link->mutex);
    format_text(link->degradation, format, arguments);
    if (link->health == LINK_OK)
        set_health(link, LINK_DEGRADED);
    pthread_mutex_unlock(&link->mutex);
    va_end(arguments);
}

/* The values and the news of what they lack reach the program in the same latch. */
PRINTF_LIKE(3)
static void publish_part(struct plcvm_host *host, enum plcvm_loss loss, const char *format, ...)
{
    struct link *link = link_of(host);
    if (link->reading)
        return;
    char cause[HUB_TEXT_MAX];
    va_list arguments;
    va_start(arguments, format);
    format_text(cause, format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&link->mutex);
    link->has_loss = true;
    link->loss = loss;
    if (loss_is_failure(link)) {
        enter_failure(link, cause);
    } else {
        snprintf(link->degradation, sizeof link->degradation, "%s", cause);
        link_collect_inputs(link);
        if (link->health == LINK_OK)
            set_health(link, LINK_DEGRADED);
        else if (link->health == LINK_DEGRADED)
            link_offer_inputs(link);
    }
    pthread_mutex_unlock(&link->mutex);
}

static void recover(struct plcvm_host *host)
{
    struct link *link = link_of(host);
    pthread_mutex_lock(&link->mutex);
    link->degradation[0] = '\0';
    link->has_loss = false;
    if (link->health == LINK_DEGRADED)
        set_health(link, LINK_OK);
    pthread_mutex_unlock(&link->mutex);
}

PRINTF_LIKE(2) static void describe(struct plcvm_host *host, const char *format, ...)
{
    struct link *link = link_of(host);
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&link->mutex);
    format_text(link->description, format, arguments);
    pthread_mutex_unlock(&link->mutex);
    va_end(arguments);
}

PRINTF_LIKE(3)
static void log_line(struct plcvm_host *host, enum plcvm_level level, const char *format, ...)
{
    struct link *link = link_of(host);
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&link->mutex);
    if (link->note_count < LINK_NOTES &&
        ration_spend(&link->note_ration, hub_now(link->hub), LINK_NOTES, NOTE_INTERVAL_NS)) {
        struct link_note *note = &link->notes[(link->first_note + link->note_count++) % LINK_NOTES];
        note->is_warning = level != PLCVM_INFO;
        note->follows_gap = link->has_lost_notes;
        format_text(note->text, format, arguments);
        link->has_lost_notes = false;
    } else {
        link->has_lost_notes = true;
    }
    pthread_mutex_unlock(&link->mutex);
    va_end(arguments);
}

bool hub_take_note(struct hub *hub, uint32_t index, struct link_note *note)
{
    struct link *link = hub->links.items[index];
    pthread_mutex_lock(&link->mutex);
    const bool has_note = link->note_count > 0;
    if (has_note) {
        *note = link->notes[link->first_note++ % LINK_NOTES];
        link->note_count--;
    }
    pthread_mutex_unlock(&link->mutex);
    return has_note;
}

void link_offer_health(struct plcvm_host *host)
{
    host->fail = fail;
    host->degrade = degrade;
    host->publish_part = publish_part;
    host->recover = recover;
    host->describe = describe;
    host->log = log_line;
}
