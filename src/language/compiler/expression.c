/* Literals, and the ways in which the rest of the compiler asks for an expression. */
#include <string.h>

#include "base/bytes.h"
#include "base/encoding.h"
#include "language/compiler/facts.h"
#include "language/compiler/mixed_signs.h"
#include "language/syntax/parser.h"

/* Returns the units written: two for a character outside the first 65,536, none if it has no place.
 */
static uint32_t encode(uint32_t character, bool wide, uint8_t *out)
{
    enum {
        SURROGATE_HIGH = 0xD800,
        SURROGATE_LOW = 0xDC00,
        FIRST_PAIRED = 0x10000
    };
    if (!wide) {
        character = encoding_to_windows_1252(character);
        *out = (uint8_t)character;
        return character <= UINT8_MAX;
    }
    if (character < FIRST_PAIRED) {
        bytes_store(out, 2, character);
        return 1;
    }
    bytes_store(out, 2, SURROGATE_HIGH + ((character - FIRST_PAIRED) >> 10));
    bytes_store(out + 2, 2, SURROGATE_LOW + (character & 0x3FF));
    return 2;
}

struct value expression_string(struct compiler *compiler, const struct ast_expression *literal,
                               bool wide)
{
    const uint32_t width = wide ? 2 : 1;
    uint8_t *bytes =
        compiler_allocate(compiler, (size_t)literal->string.length + 1, (size_t)width * width);
    uint32_t length = 0;
    for (uint32_t i = 0; i < literal->string.length; i++) {
        const uint32_t character = literal->string.characters[i];
        const uint32_t units = encode(character, wide, bytes + (size_t)length * width);
        if (units == 0) {
            report(
                compiler, literal->span,
                "a STRING holds Windows-1252, which lacks U+%04X; use a WSTRING, in double quotes",
                (unsigned)character);
            return VALUE_ERROR;
        }
        if (character == 0 && i + 1 < literal->string.length)
            report_warning(compiler, WARNING_STRING_CUT, literal->span,
                           "a string ends at its first zero character");
        length += units;
    }
    if (length > PROGRAM_MAX_STRING) {
        report(compiler, literal->span, "this exceeds the limit of %d characters in a string",
               PROGRAM_MAX_STRING);
        return VALUE_ERROR;
    }
    struct type *type = type_string(compiler, wide ? DATA_WSTRING : DATA_STRING, length);
    struct value value =
        value_computed(type, builder_bytes(compiler->builder, bytes, type->size), literal->span);
    value.literal = literal;
    return value;
}

static struct value integer_literal(struct compiler *compiler, const struct ast_expression *literal)
{
    const char *text =
        compiler->diagnostics->sources->files.items[literal->span.file].text + literal->span.offset;
    struct value value =
        value_integer(compiler->any_integer, literal->integer > INT64_MAX ? SCALAR_U64 : SCALAR_I64,
                      literal->integer, literal->span);
    value.is_bit_pattern = memchr(text, '#', literal->span.length) != NULL;
    return value;
}

static struct value typed_literal(struct compiler *compiler, const struct ast_expression *literal)
{
    struct ast_type syntax = {
        .kind = TYPE_NAMED, .span = literal->name.span, .name = literal->name};
    struct type *type = type_resolve(compiler, &syntax, compiler->scope);
    if (type && type->kind == DATA_ENUM && literal->left->kind == EXPRESSION_NAME)
        return lookup_enum_value(compiler, type, literal->left->name);
    struct value value = expression_compile(compiler, literal->left, type);
    if (type && value.type == compiler->any_integer && type_is_character(type) &&
        value_fits(value, type_scalar(type)))
        return arithmetic_wrap(compiler, value, type);
    value.span = literal->span;
    value = convert_implicitly(compiler, value, type, NULL);
    value.is_bit_pattern = false;
    return value;
}

static struct value compile(struct compiler *compiler, const struct ast_expression *expression,
                            struct type *hint)
{
    const struct span span = expression->span;
    switch (expression->kind) {
    case EXPRESSION_INTEGER:
        return integer_literal(compiler, expression);
    case EXPRESSION_REAL: {
        struct value real = value_real(compiler->any_real, expression->real.value, span);
        real.single = expression->real.single;
        return real;
    }
    case EXPRESSION_BOOL:
        return value_integer(compiler->elementary[DATA_BOOL], SCALAR_U8, expression->integer, span);
    case EXPRESSION_TIME:
        return value_integer(
            compiler->elementary[DATA_TIME + 2 * expression->time.form + expression->time.is_long],
            SCALAR_I64, (uint64_t)expression->time.ns, span);
    case EXPRESSION_STRING:
        return expression_string(compiler, expression,
                                 expression->string.is_wide || (hint && type_is_wide(hint)));
    case EXPRESSION_NULL:
        return value_integer(compiler->null, SCALAR_U32, 0, span);
    case EXPRESSION_TYPED:
        return typed_literal(compiler, expression);
    case EXPRESSION_CALL:
        return call_compile(compiler, expression, hint, false);
    case EXPRESSION_UNARY:
    case EXPRESSION_BINARY:
        return operator_compile(compiler, expression, hint);
    case EXPRESSION_ARRAY:
    case EXPRESSION_STRUCT:
        return initialise_literal(compiler, expression, hint);
    default:
        return access_compile(compiler, expression, hint);
    }
}

struct value expression_compile(struct compiler *compiler, const struct ast_expression *expression,
                                struct type *hint)
{
    /* Constants that name each other nest their expressions, past the parser's limit for one. */
    if (compiler->expression_depth > PARSER_MAX_DEPTH + PARSER_MAX_NESTING) {
        report(compiler, expression->span,
               "this and the constants that it names nest past the limit of %d", PARSER_MAX_DEPTH);
        return VALUE_ERROR;
    }
    compiler_count_steps(compiler, 1, expression->span);
    compiler->expression_depth++;
    struct value value = compile(compiler, expression, hint);
    compiler->expression_depth--;
    value.span = expression->span;
    value.syntax = expression;
    facts_note_value(compiler, &value);
    return value;
}

struct value expression_as(struct compiler *compiler, const struct ast_expression *expression,
                           struct type *type, const char *purpose)
{
    return convert_implicitly(compiler, expression_compile(compiler, expression, type), type,
                              purpose);
}

static struct value require_integer(struct compiler *compiler, struct value value,
                                    const char *purpose)
{
    if (!value.type || type_is_integer(value.type) || value.type->kind == DATA_ENUM)
        return mixed_as_count(compiler, value);
    report(compiler, value.span, "%s must be an integer, not %s", purpose, value.type->name);
    return VALUE_ERROR;
}

struct value expression_integer(struct compiler *compiler, const struct ast_expression *expression,
                                const char *purpose)
{
    return require_integer(compiler, expression_compile(compiler, expression, NULL), purpose);
}

struct value expression_examine(struct compiler *compiler, const struct ast_expression *expression,
                                struct type *hint, struct scope *scope)
{
    struct builder *const builder = compiler->builder;
    struct scope *const outer = compiler->scope;
    compiler->builder = &compiler->muted;
    compiler->scope = scope;
    const struct value value = expression_compile(compiler, expression, hint);
    compiler->builder = builder;
    compiler->scope = outer;
    return value;
}

bool expression_constant_integer(struct compiler *compiler, const struct ast_expression *expression,
                                 struct scope *scope, const char *purpose, int64_t *result)
{
    const struct value value =
        require_integer(compiler, expression_examine(compiler, expression, NULL, scope), purpose);
    if (!value.type)
        return false;
    if (!value.is_constant || !value_fits(value, SCALAR_I64)) {
        report(compiler, expression->span,
               value.is_constant ? "%s must fit LINT" : "%s must be a constant expression",
               purpose);
        return false;
    }
    *result = (int64_t)value.integer;
    return true;
}

void expression_jump_if(struct compiler *compiler, const struct ast_expression *condition,
                        bool wanted, struct operand label)
{
    struct type *bool_type = compiler->elementary[DATA_BOOL];
    const struct value value = expression_compile(compiler, condition, NULL);
    if (value.type && value.type->kind != DATA_BOOL &&
        !(value.type == compiler->any_integer && value.integer <= 1))
        report(compiler, value.span, "a condition must be BOOL, not %s%s", value.type->name,
               type_is_number(value.type) ? "; compare it, as in x <> 0" : "");
    else if (value.type)
        builder_jump_if(compiler->builder,
                        value_read(compiler, convert_implicitly(compiler, value, bool_type, NULL)),
                        wanted, label);
}
