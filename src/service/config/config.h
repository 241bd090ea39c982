/* An instance's configuration, read from its YAML file. config.c holds the table of keys, defaults
 * and ranges.
 *
 * A feature can keep its section to itself: it gets an OPTION_NODE row in that table and a node
 * here, and reads the node with a table of its own, as service/http/settings.c does. */
#ifndef PLCVM_CONFIG_CONFIG_H
#define PLCVM_CONFIG_CONFIG_H

#include "base/arena.h"
#include "engines/native/native_job.h"
#include "model/program/program.h"
#include "platform/yaml/yaml_tree.h"
#include "service/http/settings.h"

#define CONFIG_UNSET INT64_C(-1)

enum control_mode {
    CONTROL_PRODUCTION,
    CONTROL_DEBUG,
};

enum paused_outputs {
    PAUSED_OUTPUTS_HOLD,
    PAUSED_OUTPUTS_SAFE,
};

enum watchdog_action {
    WATCHDOG_HALT,
    WATCHDOG_SAFE_HALT,
    WATCHDOG_RESTART,
};

enum overrun_action {
    OVERRUN_COUNT,
    OVERRUN_FAULT,
};

enum fault_scope {
    FAULT_SCOPE_PROGRAM,
    FAULT_SCOPE_RESOURCE,
};

struct resource_settings {
    int64_t priority; /* 0 for ordinary scheduling */
    int64_t cpu;      /* or CONFIG_UNSET */
    int fault_scope;  /* enum fault_scope */
    int64_t
        watchdog_ns; /* CONFIG_UNSET for the general limit; config_apply gives it to the tasks */
    int watchdog_action; /* enum watchdog_action */
};

struct config {
    const char *path;
    const char *name; /* the file's, without folder and extension */

    const char *container;
    const char *state_dir; /* NULL if neither the file nor systemd names one */
    int engine;            /* enum engine */
    struct {
        const char *socket; /* NULL for the default path */
        int mode;           /* enum control_mode */
        bool debug_enabled; /* see config_allows_debugging */
        int paused_outputs; /* enum paused_outputs */
    } control;
    struct {
        int64_t priority; /* this and `cpu` are the defaults for all resources */
        int64_t cpu;
        int64_t spin_ns;
        int64_t freewheel_gap_ns;
        int64_t cpu_latency_ns; /* or CONFIG_UNSET */
        bool required;
        bool preemption;
    } realtime;
    struct {
        int64_t timeout_ns; /* 0 for off */
        int action;         /* enum watchdog_action */
        int64_t restart_delay_ns;
        int64_t restart_limit;
        int64_t restart_window_ns;
    } watchdog;
    struct {
        const struct tree_node *entries; /* these three may be NULL; the I/O host reads them */
        const struct tree_node *bindings;
        const struct tree_node *safe_outputs;
        int64_t safe_timeout_ns;
    } io;
    struct {
        int64_t interval_ns;
        const struct tree_node *variables; /* or NULL; config_apply reads it */
    } retain;
    struct {
        int64_t workers;
        int policy;      /* enum sequence_policy */
        int on_trap;     /* enum on_trap */
        int on_deadlock; /* enum on_deadlock */
        int64_t max_files_mib;
    } sequences;
    struct {
        bool enabled;
        int64_t window_ns;
        int64_t max_memory_mib;
        int64_t max_disk_mib;
        int64_t max_files;
    } recorder;
    const struct tree_node *web_section; /* NULL if there is to be no web server */
    struct web_settings web;
    const struct tree_node *hmi_section; /* or NULL */
    const struct hmi *hmi;               /* made by config_apply */
    struct {
        bool enabled;
        const char *name;                   /* NULL for the instance's */
        const struct tree_node *interfaces; /* NULL for all */
    } discovery;
    int fault_scope;                   /* enum fault_scope; the default for all resources */
    int overrun;                       /* enum overrun_action */
    const struct tree_node *tasks;     /* or NULL; config_apply reads it */
    const struct tree_node *resources; /* or NULL; config_apply reads it */
    struct resource_settings resource[PROGRAM_MAX_RESOURCES]; /* filled by config_apply */

    const struct tree_node *root;
    struct arena arena;
};

/* Both check all that does not depend on the program, and return NULL with an error. */
struct config *config_load(const char *path, struct error *error);
struct config *config_parse(const char *path, const uint8_t *bytes, size_t size,
                            struct error *error);
void config_destroy(struct config *config);

/* Changes the program's tasks as the file says, reads the resources' settings, and checks what else
 * depends on the program. After a failure the program may only be destroyed. */
bool config_apply(struct config *config, struct program *program, struct error *error);

/* The same for a program that is to replace `running` in an online change. */
bool config_apply_change(struct config *config, struct program *program,
                         const struct program *running, struct error *error);

/* Returns the place of a value in the file, or of the whole file if the value is absent. For a key
 * at the top, `section` is its name and `key` is NULL. */
struct tree_place config_place(const struct config *config, const char *section, const char *key);

/* Puts the place and name of the key that chose a resource's CPU in front of the error. */
void config_locate_cpu(const struct config *config, const char *resource, struct error *error);

/* Returns control.debug_enabled or, without that key, whether control.mode is debug. */
bool config_allows_debugging(const struct config *config);

const char *control_mode_name(enum control_mode mode);

#endif
