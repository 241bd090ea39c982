#include "core/io/driver_library.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/vector.h"
#include "platform/os/shared_object.h"
#include "platform/yaml/name_list.h"

enum {
    MAX_LISTED = 32
};

/* These drivers are in Debian packages of their own. */
static const struct {
    const char *name;
    const char *package;
} packages[] = {
    {"ethercat", "plcvm-ethercat"},
    {"modbus-client", "plcvm-modbus"},
    {"mqtt", "plcvm-mqtt"},
    {"mesh", "plcvm-mqtt"},
};

/* The mesh driver is in the MQTT driver's file, since the two must share one lock around
 * libmosquitto. */
static bool is_mesh(const char *name)
{
    return strcmp(name, "mesh") == 0;
}

/* A build tree keeps its drivers next to the programs. */
static bool find_folder(char folder[PATH_MAX], struct error *error)
{
    char own[PATH_MAX] = "";
    if (readlink("/proc/self/exe", own, sizeof own - 1) < 0)
        return error_set_errno(error, NULL, errno, "cannot read /proc/self/exe");
    *strrchr(own, '/') = '\0';
    snprintf(folder, PATH_MAX, "%s/drivers", own);
    if (access(folder, F_OK) != 0)
        snprintf(folder, PATH_MAX, "%s/" PLCVM_DRIVER_FOLDER, own);
    return true;
}

static bool refuse_name(const char *name, const char *folder, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(packages); i++)
        if (strcmp(packages[i].name, name) == 0)
            return error_set(error, NULL,
                             "the driver '%s' is not installed; install the package %s", name,
                             packages[i].package);
    char names[MAX_LISTED][NAME_MAX + 1];
    size_t count = 0;
    struct name_choices choices = {.suggestion.wanted = name};
    DIR *listing = opendir(folder);
    for (struct dirent *file = NULL; listing && count < MAX_LISTED && (file = readdir(listing));) {
        const char *dot = strrchr(file->d_name, '.');
        if (!dot || strcmp(dot, ".so") != 0)
            continue;
        snprintf(names[count], sizeof names[0], "%.*s", (int)(dot - file->d_name), file->d_name);
        name_choices_add(&choices, names[count++]);
        if (strcmp(file->d_name, "mqtt.so") == 0)
            name_choices_add(&choices, "mesh");
    }
    if (listing)
        closedir(listing);
    if (count == 0)
        return error_set(error, NULL, "unknown driver '%.64s'; there is none in %s", name, folder);
    return error_set(error, NULL, "unknown driver '%.64s'; %s", name,
                     name_choices_advise(&choices, "installed drivers"));
}

static bool find_file(const char *name, char path[PATH_MAX], struct error *error)
{
    char folder[PATH_MAX];
    if (!find_folder(folder, error))
        return false;
    if (strchr(name, '/'))
        return error_set(error, NULL, "'%.64s' is a path, which belongs under 'library'", name);
    snprintf(path, PATH_MAX, "%s/%s.so", folder, is_mesh(name) ? "mqtt" : name);
    return access(path, F_OK) == 0 || refuse_name(name, folder, error);
}

static bool check_driver(const struct plcvm_driver *driver, const char *path, struct error *error)
{
    if (!driver)
        return error_set(error, NULL, "%s is no driver: it does not define plcvm_driver", path);
    if (driver->revision < 1 || driver->revision > PLCVM_DRIVER_REVISION)
        return error_set(error, NULL,
                         "%s was built for revision %u of the driver interface, and this plcvm has "
                         "revision %d; build it against this plcvm's driver.h",
                         path, driver->revision, PLCVM_DRIVER_REVISION);
    if (!driver->name || !driver->create || !driver->service || !driver->destroy)
        return error_set(error, NULL, "%s lacks one of name, create, service and destroy", path);
    return true;
}

const struct plcvm_driver *driver_library_open(const char *name, const char *path, void **handle,
                                               struct error *error)
{
    char file[PATH_MAX];
    if (path) /* without a slash, dlopen would search the system's libraries */
        snprintf(file, sizeof file, "%s%s", strchr(path, '/') ? "" : "./", path);
    else if (!find_file(name, file, error))
        return NULL;
    /* It stays mapped, since libraries such as OpenSSL leave handlers behind for the exit. */
    *handle = shared_object_open(file, RTLD_NODELETE, error);
    if (!*handle) {
        error_prefix(error, "cannot load the driver");
        return NULL;
    }
    const struct plcvm_driver *driver =
        dlsym(*handle, !path && is_mesh(name) ? "plcvm_mesh_driver" : "plcvm_driver");
    return check_driver(driver, file, error) ? driver : NULL;
}

void driver_library_close(void *handle)
{
    if (handle)
        dlclose(handle);
}
