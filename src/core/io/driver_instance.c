/* Creates a driver instance from an entry of `io:`. `driver`, `library` and `name` are read here,
 * the other keys that all drivers share in driver_settings.c, and the rest by the driver. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "core/io/driver_config.h"
#include "core/io/driver_library.h"
#include "core/io/io_host_parts.h"

enum {
    NAME_LENGTH_MAX = 64
};

static bool load_driver(struct driver_instance *instance, const struct plcvm_config *entry,
                        const struct plcvm_driver *const *built_in)
{
    struct plcvm_host *host = &instance->host;
    const char *name = NULL;
    const char *path = NULL;
    host->get_text(host, entry, "driver", &name);
    host->get_path(host, entry, "library", &path);
    if (!name && !path)
        host->reject(host, entry, "driver", "the key 'driver' is required");
    if (instance->driver_config->has_failed || (!name && !path))
        return false;
    for (; !path && built_in && *built_in; built_in++)
        if (strcmp((*built_in)->name, name) == 0)
            instance->driver = *built_in;
    struct error cause;
    if (!instance->driver)
        instance->driver = driver_library_open(name, path, &instance->library, &cause);
    if (!instance->driver)
        driver_config_refuse(
            instance, tree_find(driver_config_node(entry), path ? "library" : "driver"), &cause);
    else if (name && path && strcmp(name, instance->driver->name) != 0)
        host->reject(host, entry, "driver", "the library holds the driver '%.64s'",
                     instance->driver->name);
    return instance->driver && !instance->driver_config->has_failed;
}

static bool is_taken(const struct io_host *io_host, const char *name)
{
    for (uint32_t i = 0; i + 1 < io_host->instances.count; i++)
        if (text_same_name(io_host->instances.items[i]->host.entry_name, name))
            return true;
    return false;
}

static bool choose_name(struct driver_instance *instance, const struct plcvm_config *entry)
{
    struct plcvm_host *host = &instance->host;
    struct io_host *io_host = instance->io_host;
    const char *name = instance->driver->name;
    if (!host->get_text(host, entry, "name", &name))
        for (unsigned number = 2; name && is_taken(io_host, name); number++)
            name = arena_format(&io_host->arena, "%s-%u", instance->driver->name, number);
    if (!name)
        driver_config_refuse(instance, driver_config_node(entry), &error_no_memory);
    else if (!*name || strlen(name) > NAME_LENGTH_MAX)
        host->reject(host, entry, "name", "expected 1 to %d bytes", NAME_LENGTH_MAX);
    else if (is_taken(io_host, name))
        host->reject(host, entry, "name", "an earlier entry is called '%s'", name);
    host->entry_name = name;
    return !instance->driver_config->has_failed;
}

static void read_entry(struct driver_instance *instance, const struct io_host_options *options)
{
    const struct plcvm_config *entry = driver_config_handle(instance->driver_config->entry);
    struct plcvm_host *host = &instance->host;
    errno = 0; /* `reject` takes an error's kind from it */
    if (!load_driver(instance, entry, options->built_in) || !choose_name(instance, entry))
        return;
    driver_settings_read(instance, entry);
    if (instance->driver_config->has_failed)
        return;
    errno = 0;
    instance->state = instance->driver->create(host, entry);
    if (!instance->state && error_kind_of_errno(errno) == ERROR_SHORTAGE)
        host->reject(host, entry, NULL, "the driver refused its entry: %s", strerror(errno));
    else if (!instance->state)
        host->reject(host, entry, NULL, "the driver refused its entry, and gave no reason");
    driver_config_check_keys(instance, instance->driver_config->entry);
}

bool driver_instance_create(struct io_host *io_host, const struct tree_node *entry,
                            const struct io_host_options *options, const struct program *program,
                            struct error *error)
{
    struct driver_instance *instance = arena_allocate(&io_host->arena, 1, sizeof *instance);
    const char *instance_name = arena_format(&io_host->arena, "%s", options->instance_name);
    if (!instance || !instance_name || !vector_push(&io_host->instances, instance))
        return error_out_of_memory(error);
    instance->io_host = io_host;
    instance->index = io_host->instances.count - 1;
    instance->wake_event = -1;
    io_host_init_mutex(&instance->mutex);
    instance->host.revision = PLCVM_DRIVER_REVISION;
    instance->host.instance_name = instance_name;
    driver_install_config_functions(&instance->host);
    driver_install_mapping_functions(&instance->host);
    driver_install_text_functions(&instance->host);
    driver_install_exchange_functions(&instance->host);
    driver_install_write_functions(&instance->host);
    driver_install_health_functions(&instance->host);
    driver_install_wait_functions(&instance->host);
    driver_install_follower_functions(&instance->host);

    struct driver_config driver_config = {.entry = entry, .program = program, .error = error};
    instance->driver_config = &driver_config;
    read_entry(instance, options);
    instance->driver_config = NULL;
    driver_config_free(&driver_config);
    return !driver_config.has_failed;
}

void driver_instance_destroy(struct driver_instance *instance)
{
    if (instance->state)
        instance->driver->destroy(instance->state);
    driver_library_close(instance->library);
    if (instance->wake_event >= 0)
        close(instance->wake_event);
    pthread_mutex_destroy(&instance->mutex);
    free(instance->mappings.items);
    free(instance->descriptors.items);
}
