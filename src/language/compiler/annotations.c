#include "language/compiler/annotations.h"

#include "model/program/widget.h"

static void add(struct compiler *compiler, struct annotation annotation, const char *key,
                const char *value)
{
    annotation.key = key;
    annotation.value = compiler_name(compiler, "%s", value);
    compiler_push(compiler, &compiler->program->annotations, annotation);
}

static void export_annotation(struct compiler *compiler, const struct entity *variable,
                              struct annotation target, uint32_t type)
{
    const struct ast_annotation *written =
        variable->declaration ? variable->declaration->annotation : NULL;
    if (!written)
        return;
    struct widget_settings settings = {0};
    struct error error;
    bool has_mistake = written->is_cut_short;
    for (const struct ast_setting *setting = written->settings; setting; setting = setting->next) {
        if (!widget_set(&settings, setting->key, setting->value,
                        &compiler->program->types.items[type], &error)) {
            diagnostics_warning(compiler->diagnostics, WARNING_HMI, setting->span, "@hmi: %s",
                                error.message);
            has_mistake = true;
        }
    }
    if (!widget_check_ranges(&settings, &error)) {
        diagnostics_warning(compiler->diagnostics, WARNING_HMI, written->span, "@hmi: %s",
                            error.message);
        for (size_t key = WIDGET_KEY_MIN; key < WIDGET_KEY_COUNT; key++)
            settings.of[key].text = NULL;
        has_mistake = true;
    }
    const uint32_t count = compiler->program->annotations.count;
    for (enum widget_key key = 0; key < WIDGET_KEY_COUNT; key++)
        if (settings.of[key].text)
            add(compiler, target, widget_key_name(key), settings.of[key].text);
    if (has_mistake)
        add(compiler, target, WIDGET_MISTAKE_KEY, "");
    if (compiler->program->annotations.count == count) /* a bare one still chooses its variable */
        add(compiler, target, widget_key_name(WIDGET_KEY_WIDGET), widget_kind_name(WIDGET_AUTO));
}

void annotations_export_symbol(struct compiler *compiler, const struct entity *variable)
{
    const uint32_t index = compiler->program->symbols.count - 1;
    export_annotation(compiler, variable, (struct annotation){.index = index},
                      compiler->program->symbols.items[index].type);
}

void annotations_export_member(struct compiler *compiler, const struct entity *variable)
{
    const uint32_t index = compiler->program->members.count - 1;
    export_annotation(compiler, variable, (struct annotation){.is_member = true, .index = index},
                      compiler->program->members.items[index].type);
}
