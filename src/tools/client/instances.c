#include "tools/client/instances.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "platform/net/socket_path.h"
#include "platform/os/whole_file.h"
#include "platform/yaml/name_list.h"
#include "platform/yaml/yaml_tree.h"
#include "tools/client/connection.h"

#define CONFIG_FOLDER "/etc/plcvm"
#define CONFIG_SUFFIX ".yaml"

static enum ctl_presence probe(const char *socket)
{
    struct sockaddr_un address;
    struct error ignored;
    if (!socket_path_address(socket, &address, &ignored))
        return CTL_ABSENT;
    const int descriptor = socket_path_connect(&address);
    if (descriptor >= 0)
        close(descriptor);
    if (descriptor >= 0 || errno == EAGAIN)
        return CTL_LISTENING;
    return errno == EACCES || errno == EPERM ? CTL_DENIED : CTL_ABSENT;
}

/* This function and the search functions below return false when memory has run out. */

static bool add(struct ctl_instances *instances, const char *name, const char *socket)
{
    char *printable = arena_copy_text(&instances->texts, name, strlen(name));
    if (!printable || !socket)
        return false;
    text_make_printable(printable, strlen(printable));
    const struct ctl_instance found = {printable, socket, probe(socket)};
    for (uint32_t i = 0; i < instances->list.count; i++) {
        struct ctl_instance *known = &instances->list.items[i];
        if (strcmp(known->name, found.name) != 0)
            continue;
        if (known->presence == CTL_ABSENT) {
            *known = found;
            return true;
        }
        if (found.presence == CTL_ABSENT || strcmp(known->socket, socket) == 0)
            return true;
    }
    return vector_push(&instances->list, found);
}

static bool search_root(struct ctl_instances *instances, const char *root, const char *name)
{
    DIR *folder = opendir(root);
    if (!folder)
        return errno != EACCES || !name ||
               add(instances, name,
                   arena_format(&instances->texts, "%s/%s/" SOCKET_FILE_NAME, root, name));
    bool added = true;
    for (const struct dirent *entry = readdir(folder); entry && added; entry = readdir(folder)) {
        if (entry->d_name[0] == '.' || (name && strcmp(entry->d_name, name) != 0))
            continue;
        const char *socket =
            arena_format(&instances->texts, "%s/%s/" SOCKET_FILE_NAME, root, entry->d_name);
        if (!socket || access(socket, F_OK) == 0 || errno == EACCES)
            added = add(instances, entry->d_name, socket);
    }
    closedir(folder);
    return added;
}

/* Returns the control.socket of a configuration file, or NULL. Only that key is read, because a
 * mistake in another key must not hide a running daemon. */
static const char *configured_socket(struct arena *arena, const char *path)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    struct error ignored;
    if (!whole_file_read(path, TREE_MAX_BYTES, &bytes, &size, &ignored))
        return NULL;
    const struct tree_node *root = tree_parse(path, bytes, size, arena, &ignored);
    free(bytes);
    const struct tree_node *socket = tree_find(tree_find(root, "control"), "socket");
    if (!socket || socket->kind != TREE_SCALAR)
        return NULL;
    return socket->text[0] == '/' ? socket->text
                                  : arena_format(arena, CONFIG_FOLDER "/%s", socket->text);
}

static bool add_configured(struct ctl_instances *instances, const char *system_root,
                           const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, CONFIG_FOLDER "/%s" CONFIG_SUFFIX, name);
    const char *socket = configured_socket(&instances->texts, path);
    if (!socket)
        socket = arena_format(&instances->texts, "%s/%s/" SOCKET_FILE_NAME, system_root, name);
    return add(instances, name, socket);
}

static bool search_configs(struct ctl_instances *instances, const char *system_root,
                           const char *name)
{
    DIR *folder = opendir(CONFIG_FOLDER);
    if (!folder)
        return true;
    bool added = true;
    for (const struct dirent *entry = readdir(folder); entry && added; entry = readdir(folder)) {
        const char *suffix = strrchr(entry->d_name, '.');
        if (entry->d_name[0] == '.' || !suffix || strcmp(suffix, CONFIG_SUFFIX) != 0)
            continue;
        char stem[NAME_MAX + 1];
        snprintf(stem, sizeof stem, "%.*s", (int)(suffix - entry->d_name), entry->d_name);
        if (!name || strcmp(stem, name) == 0)
            added = add_configured(instances, system_root, stem);
    }
    closedir(folder);
    return added;
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const struct ctl_instance *)left)->name,
                  ((const struct ctl_instance *)right)->name);
}

bool ctl_instances_find(struct ctl_instances *instances, const char *name, struct error *error)
{
    struct socket_roots roots;
    socket_path_roots(&roots);
    for (int i = 0; i < roots.count; i++)
        if (!search_root(instances, roots.paths[i], name))
            return error_out_of_memory(error);
    if (!roots.overridden && !search_configs(instances, roots.paths[0], name))
        return error_out_of_memory(error);
    if (instances->list.count > 1)
        qsort(instances->list.items, instances->list.count, sizeof(struct ctl_instance),
              compare_names);
    return true;
}

void ctl_instances_free(struct ctl_instances *instances)
{
    free(instances->list.items);
    arena_free(&instances->texts);
}

static void explain_absence(struct ctl_instances *instances, const char *name, struct error *error)
{
    if (name && instances->list.count > 0) {
        error_format(error, NULL, "%s is not running; see 'systemctl status plcvm@%s'", name, name);
        return;
    }
    if (name && !ctl_instances_find(instances, NULL, error))
        return;
    struct name_choices choices = {.suggestion.wanted = name ? name : ""};
    for (uint32_t i = 0; i < instances->list.count; i++)
        name_choices_add(&choices, instances->list.items[i].name);
    if (name)
        error_format(error, NULL, "no instance is named '%.64s'; %s", name,
                     name_choices_advise(&choices, "instances"));
    else if (instances->list.count > 0)
        error_format(error, NULL,
                     "no instance is running; start one with 'systemctl start plcvm@NAME' (%s)",
                     choices.list.text);
    else
        error_format(error, NULL,
                     "no instance is running; start one with 'systemctl start plcvm@NAME' or "
                     "'plcvm daemon NAME.yaml', or name its socket with --socket");
}

const char *ctl_instances_choose(struct ctl_instances *instances, const char *name, bool *ambiguous,
                                 struct error *error)
{
    *ambiguous = false;
    if (!ctl_instances_find(instances, name, error))
        return NULL;
    const struct ctl_instance *listening = NULL;
    const struct ctl_instance *denied = NULL;
    struct name_list candidates = {0};
    for (uint32_t i = 0; i < instances->list.count; i++) {
        const struct ctl_instance *instance = &instances->list.items[i];
        if (instance->presence == CTL_DENIED)
            denied = instance;
        if (instance->presence != CTL_LISTENING)
            continue;
        *ambiguous = listening != NULL;
        listening = instance;
        name_list_add(&candidates, name ? instance->socket : instance->name);
    }
    if (*ambiguous)
        error_format(error, NULL, "several instances are running; choose one with %s: %s",
                     name ? "--socket" : "-i", candidates.text);
    else if (listening)
        return listening->socket;
    else if (denied)
        ctl_explain_unreachable(denied->socket, EACCES, error);
    else
        explain_absence(instances, name, error);
    return NULL;
}
