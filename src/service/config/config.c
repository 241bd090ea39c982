#include "service/config/config.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/runtime/dispatch.h"
#include "core/sequences/sequencer.h"
#include "model/analysis/priority_levels.h"
#include "model/analysis/sequence_plan.h"
#include "model/analysis/sharing.h"
#include "model/migrate/retain_layout.h"
#include "model/verify/verify.h"
#include "platform/os/whole_file.h"
#include "platform/yaml/name_list.h"
#include "platform/yaml/option_table.h"
#include "service/hmi/hmi.h"

#define FIELD(member) .offset = offsetof(struct config, member)
#define TASK_FIELD(member) .offset = offsetof(struct task_settings, member)
#define RESOURCE_FIELD(member) .offset = offsetof(struct resource_settings, member)
#define MOST_PRIORITY 99
#define ANY_PRIORITY .max = MOST_PRIORITY
#define ANY_CPU .max = CPU_SETSIZE - 1, .word = "any", .word_value = CONFIG_UNSET
#define ANY_INTERVAL .min = PROGRAM_MIN_INTERVAL_NS, .max = PROGRAM_MAX_INTERVAL_NS

struct task_settings {
    int64_t interval_ns;
    int64_t priority;
    int64_t watchdog_ns;
    bool enabled;
};

static const char *const control_modes[] = {"production", "debug", NULL};
static const char *const paused_outputs[] = {"hold", "safe", NULL};
static const char *const watchdog_actions[] = {"halt", "safe_halt", "restart", NULL};
static const char *const fault_scopes[] = {"program", "resource", NULL};
static const char *const overrun_actions[] = {"count", "fault", NULL};

static const struct config_option control_options[] = {
    {"socket", OPTION_PATH, FIELD(control.socket)},
    {"mode", OPTION_CHOICE, FIELD(control.mode), .preset = "production", .choices = control_modes},
    {"debug_enabled", OPTION_BOOL, FIELD(control.debug_enabled)},
    {"paused_outputs", OPTION_CHOICE, FIELD(control.paused_outputs), .preset = "hold",
     .choices = paused_outputs},
    {0},
};

static const struct config_option realtime_options[] = {
    {"priority", OPTION_INTEGER, FIELD(realtime.priority), .preset = "80", ANY_PRIORITY},
    {"cpu", OPTION_INTEGER, FIELD(realtime.cpu), .preset = "any", ANY_CPU},
    {"spin", OPTION_DURATION, FIELD(realtime.spin_ns), .preset = "0us", .max = 5 * NS_PER_MS},
    {"cpu_latency", OPTION_DURATION, FIELD(realtime.cpu_latency_ns), .preset = "0us",
     .max = NS_PER_SECOND, .word = "any", .word_value = CONFIG_UNSET},
    {"required", OPTION_BOOL, FIELD(realtime.required), .preset = "false"},
    {"preemption", OPTION_BOOL, FIELD(realtime.preemption), .preset = "false"},
    {"freewheel_gap", OPTION_DURATION, FIELD(realtime.freewheel_gap_ns), .preset = "1ms",
     .min = 10 * NS_PER_US, .max = 10 * NS_PER_SECOND},
    {0},
};

static const struct config_option watchdog_options[] = {
    {"timeout", OPTION_DURATION, FIELD(watchdog.timeout_ns), .preset = "100ms", ANY_INTERVAL,
     .word = "off", .word_value = 0},
    {"action", OPTION_CHOICE, FIELD(watchdog.action), .preset = "safe_halt",
     .choices = watchdog_actions},
    {"restart_delay", OPTION_DURATION, FIELD(watchdog.restart_delay_ns), .preset = "1s",
     .min = NS_PER_MS, .max = NS_PER_DAY},
    {"restart_limit", OPTION_INTEGER, FIELD(watchdog.restart_limit), .preset = "3", .min = 1,
     .max = 1000},
    {"restart_window", OPTION_DURATION, FIELD(watchdog.restart_window_ns), .preset = "10m",
     .min = NS_PER_SECOND, .max = PROGRAM_MAX_INTERVAL_NS},
    {0},
};

static const struct config_option retain_options[] = {
    {"interval", OPTION_DURATION, FIELD(retain.interval_ns), .preset = "1s", .min = NS_PER_MS,
     .max = NS_PER_DAY},
    {"variables", OPTION_NAMES, FIELD(retain.variables)},
    {0},
};

static const struct config_option sequence_options[] = {
    {"workers", OPTION_INTEGER, FIELD(sequences.workers), .preset = "1", .min = 1,
     .max = SEQUENCER_MAX_WORKERS},
    {"policy", OPTION_CHOICE, FIELD(sequences.policy), .preset = "progress-aware",
     .choices = sequence_policy_names},
    {"on_trap", OPTION_CHOICE, FIELD(sequences.on_trap), .preset = "fault",
     .choices = on_trap_names},
    {"on_deadlock", OPTION_CHOICE, FIELD(sequences.on_deadlock), .preset = "report",
     .choices = on_deadlock_names},
    {"max_files_mib", OPTION_INTEGER, FIELD(sequences.max_files_mib), .preset = "64",
     .max = 1 << 20},
    {0},
};

static const struct config_option recorder_options[] = {
    {"enabled", OPTION_BOOL, FIELD(recorder.enabled), .preset = "true"},
    {"window", OPTION_DURATION, FIELD(recorder.window_ns), .preset = "10s", .min = 10 * NS_PER_MS,
     .max = NS_PER_DAY},
    {"max_memory_mib", OPTION_INTEGER, FIELD(recorder.max_memory_mib), .preset = "32", .min = 1,
     .max = 600},
    {"max_disk_mib", OPTION_INTEGER, FIELD(recorder.max_disk_mib), .preset = "128", .min = 1,
     .max = 1 << 20},
    {"max_files", OPTION_INTEGER, FIELD(recorder.max_files), .preset = "50", .min = 1,
     .max = 100000},
    {0},
};

static const struct config_option discovery_options[] = {
    {"enabled", OPTION_BOOL, FIELD(discovery.enabled), .preset = "false"},
    {"name", OPTION_TEXT, FIELD(discovery.name)},
    {"interfaces", OPTION_NAMES, FIELD(discovery.interfaces)},
    {0},
};

static const struct config_option top_options[] = {
    {"container", OPTION_PATH, FIELD(container), .required = true},
    {"state_dir", OPTION_PATH, FIELD(state_dir)},
    {"engine", OPTION_CHOICE, FIELD(engine), .preset = "auto", .choices = engine_names},
    {"control", OPTION_SECTION, .section = control_options},
    {"realtime", OPTION_SECTION, .section = realtime_options},
    {"watchdog", OPTION_SECTION, .section = watchdog_options},
    {"retain", OPTION_SECTION, .section = retain_options},
    {"sequences", OPTION_SECTION, .section = sequence_options},
    {"recorder", OPTION_SECTION, .section = recorder_options},
    {"hmi", OPTION_NODE, FIELD(hmi_section)},
    {"web", OPTION_NODE, FIELD(web_section)},
    {"discovery", OPTION_SECTION, .section = discovery_options},
    {"overrun", OPTION_CHOICE, FIELD(overrun), .preset = "count", .choices = overrun_actions},
    {"fault_scope", OPTION_CHOICE, FIELD(fault_scope), .preset = "program",
     .choices = fault_scopes},
    {"tasks", OPTION_NODE, FIELD(tasks)},
    {"resources", OPTION_NODE, FIELD(resources)},
    {"io", OPTION_NODE, FIELD(io.entries)},
    {"bindings", OPTION_NODE, FIELD(io.bindings)},
    {"safe_outputs", OPTION_NODE, FIELD(io.safe_outputs)},
    {"safe_timeout", OPTION_DURATION, FIELD(io.safe_timeout_ns), .preset = "1s", .min = NS_PER_MS,
     .max = 3 * NS_PER_SECOND},
    {0},
};

/* The defaults come from the container. In a task, a watchdog time of 0 means that the general
 * limit applies, so "off" is stored as the longest limit there is. */
static const struct config_option task_options[] = {
    {"interval", OPTION_DURATION, TASK_FIELD(interval_ns), ANY_INTERVAL},
    {"priority", OPTION_INTEGER, TASK_FIELD(priority), .max = UINT16_MAX},
    {"watchdog", OPTION_DURATION, TASK_FIELD(watchdog_ns), ANY_INTERVAL, .word = "off",
     .word_value = PROGRAM_MAX_INTERVAL_NS},
    {"enabled", OPTION_BOOL, TASK_FIELD(enabled)},
    {0},
};

static const struct config_option resource_watchdog_options[] = {
    {"timeout", OPTION_DURATION, RESOURCE_FIELD(watchdog_ns), ANY_INTERVAL, .word = "off",
     .word_value = PROGRAM_MAX_INTERVAL_NS},
    {"action", OPTION_CHOICE, RESOURCE_FIELD(watchdog_action), .choices = watchdog_actions},
    {0},
};

static const struct config_option resource_options[] = {
    {"priority", OPTION_INTEGER, RESOURCE_FIELD(priority), ANY_PRIORITY},
    {"cpu", OPTION_INTEGER, RESOURCE_FIELD(cpu), ANY_CPU},
    {"fault_scope", OPTION_CHOICE, RESOURCE_FIELD(fault_scope), .choices = fault_scopes},
    {"watchdog", OPTION_SECTION, .section = resource_watchdog_options},
    {0},
};

bool config_allows_debugging(const struct config *config)
{
    const struct tree_node *control = tree_find(config->root, "control");
    return control && tree_find(control, "debug_enabled") ? config->control.debug_enabled
                                                          : config->control.mode == CONTROL_DEBUG;
}

const char *control_mode_name(enum control_mode mode)
{
    return control_modes[mode];
}

struct tree_place config_place(const struct config *config, const char *section, const char *key)
{
    const struct tree_node *node = tree_find(config->root, section);
    if (key)
        node = tree_find(node, key);
    return node ? node->place : (struct tree_place){.file = config->path};
}

static const struct tree_node *first_entry(const struct tree_node *section)
{
    return section ? section->first : NULL;
}

void config_locate_cpu(const struct config *config, const char *resource, struct error *error)
{
    for (const struct tree_node *entry = first_entry(config->resources); entry;
         entry = entry->next) {
        const struct tree_node *cpu = tree_find(entry, "cpu");
        if (cpu && text_same_name(entry->key->text, resource)) {
            error_prefix(error, "resources.%s.cpu", entry->key->text);
            tree_locate(cpu->place, error);
            return;
        }
    }
    error_prefix(error, "realtime.cpu");
    tree_locate(config_place(config, "realtime", "cpu"), error);
}

static bool set_names(struct config *config, const char *path, struct error *error)
{
    const char *slash = strrchr(path, '/');
    const char *base = slash ? slash + 1 : path;
    const char *dot = strrchr(base, '.');
    const size_t length = dot && dot != base ? (size_t)(dot - base) : strlen(base);
    char *name = arena_copy_text(&config->arena, base, length);
    config->path = arena_copy_text(&config->arena, path, strlen(path));
    if (!name || !config->path)
        return error_out_of_memory(error);
    text_make_printable(name, length);
    config->name = name;
    return true;
}

static bool default_state_dir(struct config *config, struct error *error)
{
    const char *folders = getenv("STATE_DIRECTORY");
    if (config->state_dir || !folders || !*folders)
        return true;
    config->state_dir = arena_copy_text(&config->arena, folders, strcspn(folders, ":"));
    return config->state_dir || error_out_of_memory(error);
}

static bool is_map_or_absent(const struct tree_node *node)
{
    return !node || node->kind == TREE_MAP || node->kind == TREE_NULL;
}

static bool check_settings(const struct config *config, struct error *error)
{
    if (config->realtime.required && config->realtime.priority == 0)
        return tree_error(error, config_place(config, "realtime", "required"),
                          "realtime.required contradicts realtime.priority 0, which turns "
                          "real-time scheduling off");
    if (!is_map_or_absent(config->tasks))
        return tree_error(error, config->tasks->place,
                          "tasks: expected task names as keys, such as 'task0: {interval: 10ms}'");
    if (!is_map_or_absent(config->resources))
        return tree_error(error, config->resources->place,
                          "resources: expected resource names as keys, such as 'res0: {cpu: 1}'");
    return true;
}

static bool read_web(struct config *config, struct error *error)
{
    return !config->web_section ||
           web_settings_read(&config->web, config->web_section, &config->arena, error);
}

struct config *config_parse(const char *path, const uint8_t *bytes, size_t size,
                            struct error *error)
{
    struct config *config = calloc(1, sizeof *config);
    if (!config) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    if (set_names(config, path, error))
        config->root = tree_parse(config->path, bytes, size, &config->arena, error);
    if (config->root &&
        option_table_read(top_options, config->root, "", config, &config->arena, error) &&
        default_state_dir(config, error) && check_settings(config, error) &&
        read_web(config, error))
        return config;
    config_destroy(config);
    return NULL;
}

struct config *config_load(const char *path, struct error *error)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    if (!whole_file_read(path, TREE_MAX_BYTES, &bytes, &size, error)) {
        error->code = NULL; /* V-codes are about containers */
        return NULL;
    }
    struct config *config = config_parse(path, bytes, size, error);
    free(bytes);
    return config;
}

void config_destroy(struct config *config)
{
    if (config)
        arena_free(&config->arena);
    free(config);
}

static bool change_task(struct config *config, const struct tree_node *entry,
                        const struct program *program, struct task *task, struct error *error)
{
    char name[96];
    snprintf(name, sizeof name, "tasks.%s", task->name);
    struct task_settings settings = {task->interval_ns, task->priority, task->watchdog_ns,
                                     task->enabled};
    if (!option_table_read(task_options, entry, name, &settings, &config->arena, error))
        return false;
    if (settings.interval_ns != 0)
        task->kind = TASK_CYCLIC;
    task->interval_ns = settings.interval_ns;
    task->priority = (uint32_t)settings.priority;
    task->watchdog_ns = settings.watchdog_ns;
    task->enabled = settings.enabled;
    if (program_verify_task(program, task, error))
        return true;
    tree_locate(entry->key->place, error);
    return false;
}

/* Refuses a key that an earlier one repeats in any letter case. `noun` is what the keys name. */
static bool check_unique(const struct tree_node *section, const struct tree_node *entry,
                         const char *noun, struct error *error)
{
    const struct tree_node *key = entry->key;
    for (const struct tree_node *other = section->first; other != entry; other = other->next)
        if (text_same_name(other->key->text, key->text))
            return tree_error(error, key->place, "duplicate %s '%.64s', first set on line %u", noun,
                              key->text, other->key->place.line);
    return true;
}

static bool apply_task_entry(struct config *config, const struct tree_node *entry,
                             struct program *program, struct error *error)
{
    const struct tree_node *key = entry->key;
    if (!check_unique(config->tasks, entry, "task", error))
        return false;
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (text_same_name(program->tasks.items[i].name, key->text))
            return change_task(config, entry, program, &program->tasks.items[i], error);

    struct name_choices choices = {.suggestion.wanted = key->text};
    for (uint32_t i = 0; i < program->tasks.count; i++)
        name_choices_add(&choices, program->tasks.items[i].name);
    return tree_error(error, key->place, "unknown task '%.64s'; %s", key->text,
                      name_choices_advise(&choices, "tasks"));
}

static bool apply_resource_entry(struct config *config, const struct tree_node *entry,
                                 const struct program *program, struct error *error)
{
    const struct tree_node *key = entry->key;
    if (!check_unique(config->resources, entry, "resource", error))
        return false;
    char name[96];
    snprintf(name, sizeof name, "resources.%s", key->text);
    struct name_choices choices = {.suggestion.wanted = key->text};
    for (uint32_t i = 0; i < program->resources.count; i++) {
        if (text_same_name(program->resources.items[i].name, key->text))
            return option_table_read(resource_options, entry, name, &config->resource[i],
                                     &config->arena, error);
        name_choices_add(&choices, program->resources.items[i].name);
    }
    return tree_error(error, key->place, "unknown resource '%.64s'; %s", key->text,
                      name_choices_advise(&choices, "resources"));
}

/* A task's own limit comes before its resource's. */
static void apply_resource_watchdogs(const struct config *config, struct program *program)
{
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        struct task *task = &program->tasks.items[i];
        const int64_t limit_ns = config->resource[task->resource].watchdog_ns;
        if (task->watchdog_ns == 0 && limit_ns != CONFIG_UNSET)
            task->watchdog_ns = limit_ns;
    }
}

static struct tree_place fault_scope_place(const struct config *config, const char *resource)
{
    for (const struct tree_node *entry = first_entry(config->resources); entry; entry = entry->next)
        if (text_same_name(entry->key->text, resource) && tree_find(entry, "fault_scope"))
            return tree_find(entry, "fault_scope")->place;
    return config_place(config, "fault_scope", NULL);
}

/* Returns why the sequences need a resource to run, or NULL. */
static const char *find_use_by_sequences(const struct sequence_plan *plan, uint32_t resource)
{
    for (uint32_t i = 0; i < plan->ports.count; i++)
        if (plan->ports.items[i].resource == resource)
            return "its tasks use a channel";
    for (uint32_t i = 0; i < plan->pieces.count; i++)
        if (plan->pieces.items[i].resource == resource)
            return "sequences read globals through it";
    return NULL;
}

/* Sequences begin and end with the whole program. They could not go on with the views and channels
 * of a halted resource, and their own faults are raised by a resource that halts all. */
static bool check_fault_scopes(const struct config *config, const struct program *program,
                               struct error *error)
{
    const uint32_t count = program->resources.count;
    uint32_t alone = 0;
    for (uint32_t i = 0; i < count; i++)
        alone += config->resource[i].fault_scope == FAULT_SCOPE_RESOURCE;
    if (alone == 0 || program->sequences.count == 0 ||
        priority_levels_first(program, count - 1) == 0)
        return true;
    struct sequence_plan *plan = sequence_plan_create(program, error);
    if (!plan)
        return false;
    const char *name = NULL;
    const char *reason = NULL;
    for (uint32_t i = 0; !reason && i < count; i++) {
        name = program->resources.items[i].name;
        if (config->resource[i].fault_scope == FAULT_SCOPE_RESOURCE)
            reason = find_use_by_sequences(plan, i);
    }
    sequence_plan_destroy(plan);
    if (!reason && alone == count)
        reason = "the sequences need one resource that does not";
    return !reason || tree_error(error, fault_scope_place(config, name),
                                 "fault_scope: resource %s cannot halt alone, because %s; give it "
                                 "'fault_scope: program'",
                                 name, reason);
}

/* A thread that spins for most of each interval leaves its CPU to nothing else. */
static bool check_spin(const struct config *config, const struct program *program,
                       struct error *error)
{
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->enabled && task->kind == TASK_CYCLIC &&
            config->realtime.spin_ns > task->interval_ns / 2) {
            char interval[TIME_TEXT_MAX];
            time_text_format(TIME_FORM_DURATION, task->interval_ns, interval);
            return tree_error(error, config_place(config, "realtime", "spin"),
                              "realtime.spin: more than half of the %s interval of task %s",
                              interval, task->name);
        }
    }
    return true;
}

static bool mark_retained(const struct config *config, struct program *program, struct error *error)
{
    for (const struct tree_node *name = first_entry(config->retain.variables); name;
         name = name->next) {
        if (!retain_layout_mark(program, name->text, error)) {
            error_prefix(error, "retain.variables");
            tree_locate(name->place, error);
            return false;
        }
    }
    return true;
}

/* An empty or misnamed source compiles, as a library does, but must not replace the program that
 * runs a machine. */
static bool check_has_program(const struct config *config, const struct program *program,
                              struct error *error)
{
    return program->instances.count > 0 || program->starts.count > 0 ||
           tree_error(error, config_place(config, "container", NULL),
                      "%s has no PROGRAM to run; compile it from all its sources",
                      config->container);
}

static bool check_level_priorities(const struct config *config, const struct program *program,
                                   struct error *error)
{
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const int least =
            1 + MOST_PRIORITY - dispatch_priority(MOST_PRIORITY, priority_levels_rank(program, i));
        const int64_t priority = config->resource[i].priority;
        if (!priority_levels_is_spare(program, i) && priority > 0 && priority < least)
            return error_set(error, NULL, "resource %s needs a real-time priority of at least %d",
                             program->resources.items[i].name, least);
    }
    return true;
}

/* Each level gets the settings of its declared resource. */
static bool apply_preemption(struct config *config, struct program *program,
                             const struct program *running, struct error *error)
{
    struct resource_settings declared[PROGRAM_MAX_RESOURCES];
    memcpy(declared, config->resource, sizeof declared);
    if (priority_levels_split(program, running, error) && sharing_derive(program, error)) {
        for (uint32_t i = 0, count = 0; i < program->resources.count; i++) {
            count += priority_levels_first(program, i) == i;
            config->resource[i] = declared[count - 1];
        }
        if (check_level_priorities(config, program, error) && sequence_plan_check(program, error))
            return true;
    }
    error_prefix(error, "realtime.preemption");
    tree_locate(config_place(config, "realtime", "preemption"), error);
    return false;
}

bool config_apply(struct config *config, struct program *program, struct error *error)
{
    return config_apply_change(config, program, NULL, error);
}

bool config_apply_change(struct config *config, struct program *program,
                         const struct program *running, struct error *error)
{
    if (!check_has_program(config, program, error) || !mark_retained(config, program, error))
        return false;
    for (const struct tree_node *entry = first_entry(config->tasks); entry; entry = entry->next)
        if (!apply_task_entry(config, entry, program, error))
            return false;
    for (uint32_t i = 0; i < program->resources.count; i++)
        config->resource[i] =
            (struct resource_settings){config->realtime.priority, config->realtime.cpu,
                                       config->fault_scope, CONFIG_UNSET, config->watchdog.action};
    for (const struct tree_node *entry = first_entry(config->resources); entry; entry = entry->next)
        if (!apply_resource_entry(config, entry, program, error))
            return false;
    apply_resource_watchdogs(config, program);
    if (config->realtime.preemption && !apply_preemption(config, program, running, error))
        return false;
    if (!check_fault_scopes(config, program, error))
        return false;
    config->hmi = hmi_create(config->hmi_section, program, &config->arena, error);
    return config->hmi && check_spin(config, program, error);
}
