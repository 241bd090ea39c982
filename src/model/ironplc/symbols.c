/* Makes the symbols and types for IronPLC's variables.
 *
 * The dump must match IronPLC's, which has one line for each slot and shows only the offset of an
 * array or a block. The listing that other tools use shows elements, fields, enumerations and dates
 * instead. So a variable may get a symbol for each. Hidden symbols and members describe the
 * remaining state, for an online change. */
#include "base/text.h"
#include "model/ironplc/translation.h"

struct naming {
    const struct iplc_layout *layout;
    const struct iplc_container *container;
    struct program *program;
    struct number_map known_types;
    bool out_of_memory;
};

enum type_key {
    KEY_ELEMENTARY,
    KEY_STRING,
    KEY_ENUM,
    KEY_BLOCK,
    KEY_UNDESCRIBED,
    KEY_REFERENCE,
};

static uint64_t key_of(enum type_key key, uint32_t a, uint32_t b)
{
    return (uint64_t)key << 60 | (uint64_t)a << 32 | b;
}

static const char *kept(struct naming *naming, const char *name)
{
    naming->out_of_memory |= !name;
    return name;
}

#define name_format(naming, ...) kept(naming, arena_format(&(naming)->program->names, __VA_ARGS__))

static uint32_t add_type(struct naming *naming, struct data_type type)
{
    naming->out_of_memory |= !vector_push(&naming->program->types, type);
    return naming->program->types.count - 1;
}

static uint32_t remember(struct naming *naming, uint64_t key, struct data_type type)
{
    const uint32_t index = add_type(naming, type);
    naming->out_of_memory |= !number_map_put(&naming->known_types, key, index);
    return index;
}

static uint32_t elementary(struct naming *naming, enum data_kind kind, uint32_t size)
{
    const bool in_ms =
        kind == DATA_TIME || kind == DATA_LTIME || kind == DATA_TOD || kind == DATA_LTOD;
    const uint64_t key = key_of(KEY_ELEMENTARY, kind, size);
    uint32_t index = 0;
    if (number_map_get(&naming->known_types, key, &index))
        return index;
    return remember(naming, key,
                    (struct data_type){.name = data_kind_name(kind),
                                       .kind = (uint8_t)kind,
                                       .size = size,
                                       .tick_ns = in_ms ? NS_PER_MS : NS_PER_SECOND});
}

static uint32_t size_of(enum iplc_content content)
{
    return content == IPLC_HOLDS_ANY ? 8 : 4;
}

static uint32_t string_type(struct naming *naming, struct iplc_string string, uint32_t size)
{
    const enum data_kind kind = string.width == 2 ? DATA_WSTRING : DATA_STRING;
    const uint64_t key = key_of(KEY_STRING, string.length << 2 | string.width, size);
    uint32_t index = 0;
    if (number_map_get(&naming->known_types, key, &index))
        return index;
    return remember(naming, key,
                    (struct data_type){.name = name_format(naming, "%s[%u]", data_kind_name(kind),
                                                           (unsigned)string.length),
                                       .kind = (uint8_t)kind,
                                       .size = size,
                                       .high = string.length});
}

static uint32_t enum_type(struct naming *naming, const struct iplc_enum *definition, uint32_t size)
{
    const uint64_t key =
        key_of(KEY_ENUM, (uint32_t)(definition - naming->container->enums.items), size);
    uint32_t index = 0;
    if (number_map_get(&naming->known_types, key, &index))
        return index;
    const struct data_type type = {.name = name_format(naming, "%s", definition->name),
                                   .kind = DATA_ENUM,
                                   .size = size,
                                   .element = elementary(naming, DATA_DINT, size),
                                   .first_member = naming->program->members.count,
                                   .member_count = definition->count};
    for (uint16_t i = 0; i < definition->count; i++)
        naming->out_of_memory |=
            !vector_push(&naming->program->members,
                         (struct data_member){
                             .name = name_format(naming, "%s", definition->values[i]), .value = i});
    return remember(naming, key, type);
}

/* Returns the type of a slot that holds a plain value. */
static uint32_t slot_type(struct naming *naming, uint32_t index)
{
    const struct iplc_variable *variable = &naming->container->variables.items[index];
    const uint32_t size = size_of(naming->layout->slots[index].content);
    const struct iplc_enum *definition =
        variable->name ? iplc_find_enum(naming->container, variable->type_name) : NULL;
    enum data_kind kind = DATA_DINT;
    if (!variable->name || !iplc_kind_of_tag(variable->tag, &kind) ||
        data_kind_scalar(kind) == SCALAR_NONE)
        kind = DATA_DINT;
    return definition && kind == DATA_DINT ? enum_type(naming, definition, size)
                                           : elementary(naming, kind, size);
}

/* Returns the type with which a slot is dumped. ironplcvm prints a type that it does not know as
 * the slot's low 32 bits. */
static uint32_t dumped_type(struct naming *naming, uint32_t index)
{
    const struct iplc_variable *variable = &naming->container->variables.items[index];
    enum data_kind kind = DATA_DINT;
    if (!variable->name || !iplc_kind_of_tag(variable->tag, &kind) || kind > DATA_LTIME)
        kind = DATA_DINT;
    return elementary(naming, kind,
                      kind == DATA_TIME ? 4 : size_of(naming->layout->slots[index].content));
}

static uint32_t array_type(struct naming *naming, const struct iplc_variable *variable,
                           const struct iplc_array *array)
{
    const bool of_strings =
        array->element_type == IPLC_STRING || array->element_type == IPLC_WSTRING;
    const uint64_t size = (uint64_t)array->count * iplc_array_stride(array, of_strings);
    enum data_kind kind = DATA_DINT;
    if (size > naming->container->data_size ||
        (!of_strings &&
         (!iplc_kind_of_elements(variable, &kind) || data_kind_scalar(kind) == SCALAR_NONE)))
        return PROGRAM_NONE;
    const uint32_t element =
        of_strings ? string_type(naming, iplc_array_string(array), iplc_array_stride(array, true))
                   : elementary(naming, kind, IPLC_SLOT);
    return add_type(naming,
                    (struct data_type){.name = name_format(naming, "%s", variable->type_name),
                                       .kind = DATA_ARRAY,
                                       .flags = DATA_TYPE_POSITIONAL,
                                       .size = (uint32_t)size,
                                       .element = element,
                                       .high = array->count - 1});
}

static bool holds_offset(const struct naming *naming, uint32_t index)
{
    const struct iplc_variable *variable = &naming->container->variables.items[index];
    return naming->layout->slots[index].is_base ||
           (variable->name && text_starts_with_name(variable->type_name, "ARRAY OF "));
}

static bool is_reference(const struct iplc_variable *variable)
{
    return variable->name && text_same_name(variable->type_name, "REF_TO");
}

/* Returns the type of a slot that stands for something whose parts the container does not describe,
 * such as a structure. */
static uint32_t undescribed_type(struct naming *naming)
{
    const uint64_t key = key_of(KEY_UNDESCRIBED, 0, 0);
    uint32_t index = 0;
    if (number_map_get(&naming->known_types, key, &index))
        return index;
    return remember(naming, key,
                    (struct data_type){.name = "STRUCT",
                                       .kind = DATA_STRUCT,
                                       .flags = DATA_TYPE_POSITIONAL,
                                       .size = IPLC_SLOT});
}

static uint32_t reference_type(struct naming *naming, uint32_t variable)
{
    const uint32_t size = size_of(naming->layout->slots[variable].content);
    const uint64_t key = key_of(KEY_REFERENCE, 0, size);
    uint32_t index = 0;
    if (number_map_get(&naming->known_types, key, &index))
        return index;
    return remember(naming, key,
                    (struct data_type){.name = "REF_TO",
                                       .kind = DATA_POINTER,
                                       .flags = DATA_TYPE_POSITIONAL,
                                       .size = size,
                                       .low = iplc_variable_address(naming->layout, 0),
                                       .high = IPLC_SLOT});
}

static void add_member(struct naming *naming, const char *name, uint32_t type, uint32_t position,
                       bool is_listed)
{
    naming->out_of_memory |=
        !vector_push(&naming->program->members,
                     (struct data_member){.name = name_format(naming, "%s", name),
                                          .type = type,
                                          .offset = position * IPLC_SLOT,
                                          .flags = is_listed ? 0 : VARIABLE_NOT_LISTED});
}

static struct data_type describe_standard_block(struct naming *naming, enum standard_block block)
{
    static const enum data_kind kinds[] = {[BLOCK_FIELD_BOOL] = DATA_BOOL,
                                           [BLOCK_FIELD_DURATION] = DATA_TIME,
                                           [BLOCK_FIELD_COUNT] = DATA_DINT,
                                           [BLOCK_FIELD_INSTANT] = DATA_LINT};
    const struct standard_block_info *info = standard_block_info(block);
    const struct data_type type = {.size = info->field_count * IPLC_SLOT,
                                   .first_member = naming->program->members.count};
    for (uint32_t i = 0; i < info->field_count; i++) {
        const enum data_kind kind = kinds[info->fields[i].kind];
        add_member(naming, info->fields[i].name,
                   elementary(naming, kind, kind == DATA_DINT || kind == DATA_LINT ? 8 : 4), i,
                   i < info->input_count + info->output_count);
    }
    return type;
}

static uint32_t field_type(struct naming *naming, uint32_t index)
{
    const struct iplc_variable *field = &naming->container->variables.items[index];
    enum data_kind kind = DATA_DINT;
    if (is_reference(field))
        return reference_type(naming, index);
    if (field->is_string || holds_offset(naming, index) ||
        (iplc_kind_of_tag(field->tag, &kind) && data_kind_scalar(kind) == SCALAR_NONE))
        return undescribed_type(naming);
    return slot_type(naming, index);
}

static struct data_type describe_user_block(struct naming *naming, const struct iplc_block *block)
{
    uint32_t types[UINT8_MAX];
    /* First, since making an enumeration adds members. */
    for (uint32_t i = 0; i < block->field_count; i++)
        types[i] = field_type(naming, block->first_variable + i);
    const struct data_type type = {.size = (uint32_t)block->field_count * IPLC_SLOT,
                                   .first_member = naming->program->members.count};
    for (uint32_t i = 0; i < block->field_count && !naming->out_of_memory; i++) {
        const char *name = naming->container->variables.items[block->first_variable + i].name;
        if (name)
            add_member(naming, name, types[i], i,
                       !(naming->program->types.items[types[i]].flags & DATA_TYPE_POSITIONAL));
    }
    return type;
}

static uint32_t block_type(struct naming *naming, const char *name, uint32_t type_id)
{
    const uint64_t key = key_of(KEY_BLOCK, 0, type_id);
    uint32_t index = 0;
    if (number_map_get(&naming->known_types, key, &index))
        return index;
    enum standard_block standard;
    struct data_type type =
        iplc_standard_block(type_id, &standard)
            ? describe_standard_block(naming, standard)
            : describe_user_block(naming, iplc_find_block(naming->container, (uint16_t)type_id));
    type.name = name_format(naming, "%s", name);
    type.kind = DATA_BLOCK;
    type.member_count = naming->program->members.count - type.first_member;
    return remember(naming, key, type);
}

/* Returns the type of the array or block whose offset a variable holds. Returns PROGRAM_NONE unless
 * the type is known and the offset never changes. */
static uint32_t aggregate_type(struct naming *naming, uint32_t index)
{
    const struct iplc_variable *variable = &naming->container->variables.items[index];
    const struct iplc_slot *slot = &naming->layout->slots[index];
    uint32_t type = PROGRAM_NONE;
    if (variable->name && slot->has_initial && slot->array)
        type = array_type(naming, variable, slot->array);
    else if (variable->name && slot->has_initial && slot->is_block)
        type = block_type(naming, variable->type_name, slot->block_type);
    if (type == PROGRAM_NONE || naming->out_of_memory ||
        (uint64_t)slot->initial + naming->program->types.items[type].size >
            naming->container->data_size)
        return PROGRAM_NONE;
    return type;
}

static void add_symbol(struct naming *naming, const char *name, uint32_t type, uint32_t offset,
                       uint8_t flags)
{
    naming->out_of_memory |=
        !vector_push(&naming->program->symbols,
                     (struct symbol){.name = name, .type = type, .offset = offset, .flags = flags});
}

static void name_variable(struct naming *naming, uint32_t index)
{
    const struct iplc_variable *variable = &naming->container->variables.items[index];
    const struct iplc_slot *slot = &naming->layout->slots[index];
    const char *name = variable->name ? name_format(naming, "%s", variable->name)
                                      : name_format(naming, "var[%u]", (unsigned)index);
    const uint32_t address = iplc_variable_address(naming->layout, index);
    struct iplc_string string;
    if (variable->is_string &&
        iplc_layout_string(naming->layout, variable->string_offset, &string)) {
        add_symbol(naming, name, string_type(naming, string, (string.length + 1) * string.width),
                   iplc_data_address(variable->string_offset), 0);
        return;
    }
    const bool is_local = variable->name && variable->function != IPLC_PROGRAM_SCOPE;
    const bool is_offset = holds_offset(naming, index);
    const uint32_t dumped = dumped_type(naming, index);
    const uint32_t listed = is_local    ? PROGRAM_NONE
                            : is_offset ? aggregate_type(naming, index)
                                        : slot_type(naming, index);
    if (listed == dumped) {
        add_symbol(naming, name, listed, address, is_reference(variable) ? VARIABLE_READ_ONLY : 0);
    } else {
        add_symbol(naming, name, dumped, address, VARIABLE_NOT_LISTED | VARIABLE_READ_ONLY);
        if (listed != PROGRAM_NONE)
            add_symbol(naming, name, listed, is_offset ? iplc_data_address(slot->initial) : address,
                       VARIABLE_NOT_DUMPED);
    }
    if (!is_local && (is_reference(variable) || listed == PROGRAM_NONE))
        add_symbol(naming, name,
                   is_reference(variable) ? reference_type(naming, index)
                                          : undescribed_type(naming),
                   address, VARIABLE_NOT_LISTED | VARIABLE_NOT_DUMPED);
}

bool iplc_add_symbols(const struct iplc_layout *layout, struct program *program)
{
    struct naming naming = {.layout = layout, .container = layout->container, .program = program};
    for (uint32_t i = 0; i < layout->container->variables.count && !naming.out_of_memory; i++)
        name_variable(&naming, i);
    for (uint32_t i = 0; i < layout->container->files.count; i++)
        naming.out_of_memory |= !vector_push(
            &program->files, name_format(&naming, "%s", layout->container->files.items[i]));
    number_map_free(&naming.known_types);
    return !naming.out_of_memory;
}
