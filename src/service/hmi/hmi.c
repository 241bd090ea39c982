#include "service/hmi/hmi.h"

#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "service/hmi/builder.h"

const char *hmi_id_of(struct arena *arena, const char *path)
{
    char id[SYMBOLS_NAME_MAX];
    size_t length = 0;
    for (const char *at = path; *at; at++) {
        if (strchr(".[,", *at))
            id[length++] = '/';
        else if (*at != ']')
            id[length++] = text_lower(*at);
    }
    return arena_copy_text(arena, id, length);
}

/* Converts a widget id back to a path. A part that does not start like a name is an index. Returns
 * false if the path would be too long. */
static bool path_of_id(const char *id, char path[SYMBOLS_NAME_MAX])
{
    size_t length = 0;
    for (const char *part = id; length < SYMBOLS_NAME_MAX; part++) {
        const int size = (int)strcspn(part, "/");
        const bool is_index = size > 0 && strchr("0123456789-#", *part);
        const char *before = is_index ? "[" : ".";
        length += (size_t)snprintf(path + length, SYMBOLS_NAME_MAX - length, "%s%.*s%s",
                                   part == id ? "" : before, size, part, is_index ? "]" : "");
        part += size;
        if (!*part)
            break;
    }
    return length < SYMBOLS_NAME_MAX;
}

bool hmi_find_variable(const struct program *program, const char *name, struct variable *variable,
                       char spelling[SYMBOLS_NAME_MAX], struct error *error)
{
    char path[SYMBOLS_NAME_MAX];
    const bool is_id = strchr(name, '/') && path_of_id(name, path);
    return symbols_find(program, is_id ? path : name, variable, spelling, error);
}

static const struct hmi *finish(struct hmi_builder *builder)
{
    const char *schema = hmi_describe(builder);
    const uint32_t count = builder->widgets.count;
    struct hmi *hmi = arena_allocate(builder->arena, 1, sizeof *hmi);
    struct hmi_widget *widgets = arena_allocate(builder->arena, count + 1, sizeof *widgets);
    if (!schema || !hmi || !widgets) {
        (void)error_out_of_memory(builder->error);
        return NULL;
    }
    for (uint32_t i = 0; i < count; i++)
        widgets[i] = builder->widgets.items[i];
    *hmi = (struct hmi){.widgets = widgets,
                        .widget_count = count,
                        .writes_enabled = builder->writes_enabled,
                        .schema = schema};
    /* The revision is a hash and not a counter, so that a page also notices when the daemon has
     * restarted with another schema. */
    uint8_t hash[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(hash, (const uint8_t *)schema, strlen(schema));
    sodium_bin2hex(hmi->revision, sizeof hmi->revision, hash, HMI_REVISION_BYTES);
    return hmi;
}

const struct hmi *hmi_create(const struct tree_node *section, const struct program *program,
                             struct arena *arena, struct error *error)
{
    struct hmi_builder builder = {.program = program, .arena = arena, .error = error};
    const struct hmi *hmi = hmi_read_settings(&builder, section) && hmi_find_widgets(&builder)
                                ? finish(&builder)
                                : NULL;
    free(builder.pages.items);
    free(builder.entries.items);
    free(builder.widgets.items);
    return hmi;
}
