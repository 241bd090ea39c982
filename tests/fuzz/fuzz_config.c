/* The input is an instance's YAML file, which goes as far as in `plcvm check`: the tree, the
 * daemon's keys, tasks, the HMI, the web server, every driver's entry, bindings and safe outputs.
 * The program is always the plant, and the drivers are linked in. */
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/driver_library.h"
#include "core/io/io_host.h"
#include "fuzz.h"
#include "plant.h"
#include "service/config/config_warnings.h"
#include "service/discovery/discovery.h"
#include "service/field_io/io_monitor.h"
#include "service/hmi/hmi.h"

#define PATH "/nonexistent/plant.yaml"

/* fuzz.mk gives them these names. */
extern const struct plcvm_driver ethercat_driver, modbus_client_driver, modbus_server_driver,
    mqtt_driver, plcvm_mesh_driver, simulation_driver;

/* These two stand in for core/io/driver_library.c, so that no input loads a library. */
const struct plcvm_driver *driver_library_open(const char *name, const char *path, void **handle,
                                               struct error *error)
{
    static const struct plcvm_driver *const drivers[] = {
        &ethercat_driver, &modbus_client_driver, &modbus_server_driver,
        &mqtt_driver,     &plcvm_mesh_driver,    &simulation_driver};
    *handle = NULL;
    for (size_t i = 0; !path && i < COUNT_OF(drivers); i++)
        if (strcmp(drivers[i]->name, name) == 0)
            return drivers[i];
    error_format(error, NULL, "unknown driver");
    return NULL;
}

void driver_library_close(void *handle)
{
    (void)handle;
}

static void check_accepted(const struct config *config)
{
    json_t *schema = json_loads(config->hmi->schema, 0, NULL);
    if (!schema)
        fuzz_fail("the HMI's schema is not JSON");
    json_decref(schema);
    const struct web_settings *web = &config->web;
    if (!config->web_section || tree_find(config->web_section, "waive"))
        return;
    if ((!web->is_loopback && !web->certificate) ||
        (web_settings_are_exposed(web) && web->anonymous != ROLE_NONE))
        fuzz_fail("the web server is open to the network, and nothing was waived");
}

static void check_warnings(const struct config *config, const struct program *program,
                           const struct io_host *io_host)
{
    char *text = NULL;
    size_t size = 0;
    struct error error;
    FILE *out = open_memstream(&text, &size);
    if (!out || !config_warnings_print(config, program, io_host, out, &error) || fclose(out) != 0)
        fuzz_fail("an accepted configuration cannot be searched for warnings");
    for (const char *line = text; *line != '\0'; line = strchr(line, '\n') + 1)
        if (strncmp(line, PATH ":", strlen(PATH ":")) != 0)
            fuzz_fail("a warning names no place: '%s'", line);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct config *config = config_parse(PATH, data, size, &error);
    struct program *program = config ? plant_program() : NULL;
    struct io_host *io_host = NULL;
    if (config && config_apply(config, program, &error))
        io_host = io_monitor_load_host(config, program, &error);
    if (io_host && discovery_check(config, &error)) {
        check_accepted(config);
        check_warnings(config, program, io_host);
    } else if (strncmp(error.message, PATH ":", strlen(PATH ":")) != 0) {
        fuzz_fail("a refusal names no place: '%s'", error.message);
    }
    io_host_destroy(io_host);
    program_destroy(program);
    config_destroy(config);
    return 0;
}
