#include "service/config/config_warnings.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"
#include "core/io/unused_settings.h"
#include "model/analysis/priority_levels.h"
#include "model/migrate/retain_layout.h"
#include "service/config/two_writer_warnings.h"
#include "service/hmi/hmi.h"

/* plcvm@.service starts the files in this folder, and no others. */
#define SERVICE_FOLDER "/etc/plcvm"
#define NO_STATE_FOLDER "there is no state folder; set state_dir, or run it as plcvm@.service"

struct review {
    const struct config *config;
    const struct program *program;
    bool has_state_folder;
    struct warning_sink sink;
};

/* A summary of the enabled tasks. */
struct task_traits {
    uint32_t count;
    uint32_t own_watchdogs; /* tasks that set their own watchdog, even to "off" */
    bool has_own_limit;
    bool has_cyclic;
    bool has_polled;
};

static const struct tree_node *first_in(const struct tree_node *node)
{
    return node ? node->first : NULL;
}

/* Returns the value at a path of keys such as "hmi.write.allow", or NULL. */
static const struct tree_node *find(const struct review *review, const char *path)
{
    const struct tree_node *node = review->config->root;
    while (node && *path) {
        char key[32];
        const size_t length = strcspn(path, ".");
        snprintf(key, sizeof key, "%.*s", (int)length, path);
        node = tree_find(node, key);
        path += length + (path[length] == '.');
    }
    return node;
}

/* Does nothing unless the file has that key. */
static void warn_if_set(const struct review *review, const char *path, const char *reason)
{
    const struct tree_node *node = find(review, path);
    if (node && node->kind != TREE_NULL)
        warning_sink_add(&review->sink, node->key->place, "%s has no effect: %s", path, reason);
}

/* Warns of each key in a map but `exception`, which may be NULL. */
static void warn_of_keys(const struct review *review, const struct tree_node *map, const char *name,
                         const char *exception, const char *reason)
{
    for (const struct tree_node *node = first_in(map); node; node = node->next)
        if (!exception || strcmp(node->key->text, exception) != 0)
            warning_sink_add(&review->sink, node->key->place, "%s.%s has no effect: %s", name,
                             node->key->text, reason);
}

/* Summarises the tasks of one resource or, given PROGRAM_NONE, of all. */
static struct task_traits traits_of(const struct program *program, uint32_t resource)
{
    struct task_traits traits = {0};
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (!task->enabled || (resource != PROGRAM_NONE && task->resource != resource))
            continue;
        traits.count++;
        traits.own_watchdogs += task->watchdog_ns > 0;
        traits.has_own_limit |=
            task->watchdog_ns > 0 && task->watchdog_ns < PROGRAM_MAX_INTERVAL_NS;
        traits.has_cyclic |= task->kind == TASK_CYCLIC;
        traits.has_polled |= task->kind == TASK_FREEWHEELING || task->single.size > 0;
    }
    return traits;
}

static bool every_resource_sets(const struct review *review, const char *key)
{
    uint32_t count = 0;
    for (const struct tree_node *entry = first_in(review->config->resources); entry;
         entry = entry->next)
        count += tree_find(entry, key) != NULL;
    uint32_t declared = 0;
    for (uint32_t i = 0; i < review->program->resources.count; i++)
        declared += priority_levels_first(review->program, i) == i;
    return count == declared;
}

static void review_realtime(const struct review *review)
{
    const struct config *config = review->config;
    const struct task_traits tasks = traits_of(review->program, PROGRAM_NONE);
    bool is_realtime = false;
    for (uint32_t i = 0; i < review->program->resources.count; i++)
        is_realtime |= config->resource[i].priority > 0;

    if (every_resource_sets(review, "priority"))
        warn_if_set(review, "realtime.priority", "each resource has its own under resources");
    if (every_resource_sets(review, "cpu"))
        warn_if_set(review, "realtime.cpu", "each resource has its own under resources");
    if (config->realtime.spin_ns > 0 && !tasks.has_cyclic)
        warn_if_set(review, "realtime.spin", "no cyclic task is enabled");
    else if (config->realtime.spin_ns > 0 && !is_realtime)
        warning_sink_add(&review->sink, find(review, "realtime.spin")->key->place,
                         "realtime.spin has no effect on delays by other processes, and only uses "
                         "processor time: no resource has a real-time priority");
    if (config->realtime.cpu_latency_ns != CONFIG_UNSET && !is_realtime)
        warn_if_set(review, "realtime.cpu_latency", "no resource has a real-time priority");
    if (config->realtime.preemption && !is_realtime)
        warning_sink_add(&review->sink, find(review, "realtime.preemption")->key->place,
                         "realtime.preemption gives each priority a thread, but no precedence: no "
                         "resource has a real-time priority");
    if (!tasks.has_polled)
        warn_if_set(review, "realtime.freewheel_gap",
                    "no enabled task is freewheeling or has a SINGLE");
    if (config->overrun == OVERRUN_FAULT && !tasks.has_cyclic)
        warn_if_set(review, "overrun", "no cyclic task is enabled");
}

static bool any_resource_restarts(const struct review *review)
{
    for (uint32_t i = 0; i < review->program->resources.count; i++)
        if (review->config->resource[i].watchdog_action == WATCHDOG_RESTART)
            return true;
    return false;
}

static void review_watchdog(const struct review *review)
{
    static const char *const restart_keys[] = {"watchdog.restart_delay", "watchdog.restart_limit",
                                               "watchdog.restart_window"};
    const struct config *config = review->config;
    const struct task_traits tasks = traits_of(review->program, PROGRAM_NONE);
    const bool is_overridden = tasks.count > 0 && tasks.own_watchdogs == tasks.count;
    if (is_overridden)
        warn_if_set(review, "watchdog.timeout",
                    "each enabled task has a watchdog setting of its own");

    if ((config->watchdog.timeout_ns == 0 || is_overridden) && !tasks.has_own_limit) {
        warn_of_keys(review, find(review, "watchdog"), "watchdog", "timeout",
                     "the watchdog's timeout is off for every task");
    } else if (!any_resource_restarts(review)) {
        for (size_t i = 0; i < COUNT_OF(restart_keys); i++)
            warn_if_set(review, restart_keys[i], "watchdog.action is not restart");
    } else if ((config->watchdog.restart_limit - 1) * config->watchdog.restart_delay_ns >=
               config->watchdog.restart_window_ns) {
        const struct tree_node *limit = find(review, "watchdog.restart_limit");
        const struct tree_node *action = find(review, "watchdog.action");
        warning_sink_add(&review->sink,
                         (limit    ? limit
                          : action ? action
                                   : find(review, "watchdog"))
                             ->key->place,
                         "watchdog.restart_limit has no effect: with this restart_delay, so many "
                         "restarts never fit into restart_window, and they go on for ever");
    }
}

static void review_task(const struct review *review, const struct tree_node *entry,
                        const struct task *task)
{
    char name[96];
    snprintf(name, sizeof name, "tasks.%s", entry->key->text);
    const struct tree_node *priority = tree_find(entry, "priority");
    /* With preemption, a priority also ranks the task against those of other threads. */
    const uint32_t rivals = review->program->is_preemptive ? PROGRAM_NONE : task->resource;
    if (!task->enabled)
        warn_of_keys(review, entry, name, "enabled", "the task is disabled");
    else if (priority && traits_of(review->program, rivals).count == 1)
        warning_sink_add(
            &review->sink, priority->key->place,
            "%s.priority has no effect: it orders the tasks of a resource, and no other "
            "is enabled there; realtime.priority is that of the thread",
            name);
}

static void review_tasks(const struct review *review)
{
    const struct program *program = review->program;
    for (const struct tree_node *entry = first_in(review->config->tasks); entry;
         entry = entry->next)
        for (uint32_t i = 0; i < program->tasks.count; i++)
            if (text_same_name(program->tasks.items[i].name, entry->key->text))
                review_task(review, entry, &program->tasks.items[i]);
}

static bool review_retain(const struct review *review, struct error *error)
{
    const bool has_interval = find(review, "retain.interval") != NULL;
    if (review->has_state_folder && !has_interval)
        return true;
    struct program *layout = retain_layout_create(review->program, error);
    if (!layout)
        return false;
    const struct tree_node *named = find(review, "retain.variables");
    if (layout->symbols.count == 0)
        warn_if_set(review, "retain.interval", "the program has no retained variables");
    else if (!review->has_state_folder)
        warning_sink_add(
            &review->sink, (first_in(named) ? named : find(review, "container"))->key->place,
            "RETAIN has no effect on %.128s%s once the daemon ends: " NO_STATE_FOLDER,
            layout->symbols.items[0].name, layout->symbols.count > 1 ? " and others" : "");
    if (layout->symbols.count > 0 && !review->has_state_folder)
        warn_if_set(review, "retain.interval", NO_STATE_FOLDER);
    program_destroy(layout);
    return true;
}

static void review_recorder(const struct review *review)
{
    const struct tree_node *section = find(review, "recorder");
    if (!review->config->recorder.enabled)
        warn_of_keys(review, section, "recorder", "enabled", "recorder.enabled is false");
    else if (!review->has_state_folder)
        warn_of_keys(review, section, "recorder", NULL, NO_STATE_FOLDER);
}

static bool uses_files(const struct program *program)
{
    for (uint32_t i = 0; i < program->code.count; i++) {
        const struct instruction *instruction = &program->code.items[i];
        if (instruction->opcode != OP_SUSPEND)
            continue;
        const uint64_t operation =
            program_constant(program, instruction->operands[SUSPEND_OPERATION]);
        if (operation >= SEQUENCE_FILE_APPEND && operation <= SEQUENCE_FILE_DELETE)
            return true;
    }
    return false;
}

static void review_sequences(const struct review *review)
{
    if (review->program->starts.count == 0)
        warn_of_keys(review, find(review, "sequences"), "sequences", NULL,
                     "the program starts no sequence");
    else if (!uses_files(review->program))
        warn_if_set(review, "sequences.max_files_mib", "no sequence uses files");
    else if (!review->has_state_folder)
        warning_sink_add(&review->sink, find(review, "container")->key->place,
                         "the file operations of its sequences have no effect: " NO_STATE_FOLDER);
}

static void review_waiver(const struct review *review, const struct tree_node *waiver)
{
    const struct web_settings *web = &review->config->web;
    const bool is_tls = text_same_name(waiver->text, "tls");
    const char *reason = NULL;
    if (!web_settings_are_exposed(web))
        reason = "only this machine reaches the server";
    else if (is_tls && web->certificate && !(web->url && text_starts_with_name(web->url, "http:")))
        reason = "web.tls is set";
    else if (!is_tls && web->anonymous == ROLE_NONE)
        reason = "web.anonymous is none";
    if (reason)
        warning_sink_add(&review->sink, waiver->place, "web.waive: %s has no effect: %s",
                         waiver->text, reason);
}

static void review_web(const struct review *review)
{
    const struct config *config = review->config;
    if (!config->web_section) {
        warn_if_set(review, "hmi", "without a web section no page is served; add 'web: {}'");
        return;
    }
    for (const struct tree_node *waiver = first_in(find(review, "web.waive")); waiver;
         waiver = waiver->next)
        review_waiver(review, waiver);
    if (config->web.max_per_peer > config->web.max_connections)
        warn_if_set(review, "web.max_per_peer", "web.max_connections is lower");
}

static bool is_page_in_use(const struct hmi *hmi, const char *id)
{
    for (uint32_t i = 0; i < hmi->widget_count; i++)
        if (text_same_name(hmi->widgets[i].settings.of[WIDGET_KEY_PAGE].text, id))
            return true;
    return false;
}

static bool has_trend(const struct hmi *hmi)
{
    for (uint32_t i = 0; i < hmi->widget_count; i++)
        if ((int)hmi->widgets[i].settings.of[WIDGET_KEY_WIDGET].number == WIDGET_TREND)
            return true;
    return false;
}

static void review_hmi(const struct review *review)
{
    const struct hmi *hmi = review->config->hmi;
    const bool allows_some = first_in(find(review, "hmi.write.allow")) != NULL;
    if (allows_some && !hmi->writes_enabled)
        warn_if_set(review, "hmi.write.allow", "hmi.write.enabled is not true");
    else if (!allows_some && hmi->writes_enabled)
        warn_if_set(review, "hmi.write.enabled", "hmi.write.allow names no variable");

    const struct tree_node *theme = find(review, "hmi.theme");
    if (theme && !hmi_theme_named(theme->text))
        warn_if_set(review, "hmi.theme", "the themes are classic, dark, contrast and auto");
    if (!has_trend(hmi))
        warn_if_set(review, "hmi.trend_span", "no widget is a trend");
    for (const struct tree_node *page = first_in(find(review, "hmi.pages")); page;
         page = page->next) {
        const char *id = tree_find(page, "id")->text;
        if (!is_page_in_use(hmi, id))
            warning_sink_add(&review->sink, page->place,
                             "hmi.pages: %s has no effect: no widget is on that page", id);
    }
}

static bool review_all(const struct config *config, const struct program *program,
                       const struct io_host *io_host, bool has_state_folder,
                       struct warning_sink sink, struct error *error)
{

    const struct review review = {config, program, has_state_folder, sink};
    if (!config_allows_debugging(config))
        warn_if_set(&review, "control.paused_outputs",
                    "no debugger is admitted; see control.mode and control.debug_enabled");
    review_realtime(&review);
    review_watchdog(&review);
    if (priority_levels_first(program, program->resources.count - 1) == 0 &&
        config->fault_scope == FAULT_SCOPE_RESOURCE)
        warn_if_set(&review, "fault_scope", "the program has only one resource");
    review_tasks(&review);
    review_recorder(&review);
    review_sequences(&review);
    review_web(&review);
    review_hmi(&review);
    if (!config->discovery.enabled)
        warn_of_keys(&review, find(&review, "discovery"), "discovery", "enabled",
                     "discovery.enabled is not true");
    if (io_host_driver_count(io_host) == 0)
        warn_if_set(&review, "safe_timeout", "io has no entry");
    return review_retain(&review, error) &&
           two_writer_warnings_add(program, config_place(config, "realtime", "preemption"), &sink,
                                   error) &&
           unused_settings_find(io_host, config->io.entries, program, &sink, error);
}

/* Returns whether plcvm@.service would start this file. It compares inodes, since the file may
 * have been named by another path, or be the target of a link in the service's folder. */
static bool belongs_to_service(const struct config *config)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, SERVICE_FOLDER "/%s.yaml", config->name);
    struct stat given;
    struct stat installed;
    return stat(config->path, &given) == 0 && stat(path, &installed) == 0 &&
           given.st_dev == installed.st_dev && given.st_ino == installed.st_ino;
}

static void print_warning(void *out, struct tree_place place, const char *text)
{
    fprintf(out, "%s:%u:%u: warning: %s\n", place.file, place.line, place.column, text);
}

bool config_warnings_print(const struct config *config, const struct program *program,
                           const struct io_host *io_host, FILE *out, struct error *error)
{
    return review_all(config, program, io_host, config->state_dir || belongs_to_service(config),
                      (struct warning_sink){print_warning, out}, error);
}

static void log_warning(void *journal, struct tree_place place, const char *text)
{
    const struct journal_field fields[] = {{"PLC_CONFIG", place.file}, {0}};
    journal_log(journal, MESSAGE_NO_EFFECT, fields, "%s:%u:%u: %s", place.file, place.line,
                place.column, text);
}

bool config_warnings_log(const struct config *config, const struct program *program,
                         const struct io_host *io_host, const struct journal *journal,
                         struct error *error)
{
    struct journal copy = *journal; /* a sink's context cannot be const */
    return review_all(config, program, io_host, config->state_dir != NULL,
                      (struct warning_sink){log_warning, &copy}, error);
}
