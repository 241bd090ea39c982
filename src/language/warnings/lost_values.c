/* Values that get lost: what is assigned to an input, and the fraction of an integer quotient. */
#include "language/warnings/walk.h"

void values_check_input(struct walk *walk, struct place place, enum use use)
{
    if (place.is_input && use == USE_ASSIGN)
        diagnostics_warning(walk->diagnostics, WARNING_INPUT_ASSIGNED, place.syntax->span,
                            "this assigns an input, which its device overwrites at the next scan");
    else if (place.is_input && use == USE_PASS)
        diagnostics_warning(
            walk->diagnostics, WARNING_INPUT_ASSIGNED, place.syntax->span,
            "this call may assign an input, which its device overwrites at the next "
            "scan; if the call only reads it, make the parameter CONSTANT");
}

static bool are_same(struct walk *walk, const struct ast_expression *a,
                     const struct ast_expression *b)
{
    const struct checked_expression *left = checked_expression(walk->program, a);
    const struct checked_expression *right = checked_expression(walk->program, b);
    if (left->is_integer_constant && right->is_integer_constant)
        return left->integer == right->integer;
    return a->kind == EXPRESSION_NAME && b->kind == EXPRESSION_NAME && a->name.name == b->name.name;
}

static bool is_operation(const struct ast_expression *expression, enum ast_operator operation)
{
    return expression->kind == EXPRESSION_BINARY && expression->operation == operation;
}

/* `n / 10 * 10` rounds on purpose. */
static bool is_rounding(struct walk *walk, const struct ast_expression *quotient,
                        const struct ast_expression *factor)
{
    return is_operation(quotient, OPERATOR_DIV) && are_same(walk, quotient->right, factor);
}

static bool is_exact(struct walk *walk, const struct ast_expression *dividend,
                     const struct ast_expression *divisor)
{
    const struct checked_expression *a = checked_expression(walk->program, dividend);
    const struct checked_expression *b = checked_expression(walk->program, divisor);
    return b->is_integer_constant && b->integer != 0 &&
           (b->integer == 1 || b->integer == -1 ||
            (a->is_integer_constant && a->integer % b->integer == 0));
}

static void warn_of_quotient(struct walk *walk, struct span span)
{
    diagnostics_warning(
        walk->diagnostics, WARNING_INTEGER_DIVISION, span,
        "this divides integers, so the fraction is lost before the result becomes a "
        "real; make an operand real, or convert the result if that is meant");
}

static void check_call(struct walk *walk, const struct ast_expression *call)
{
    static const char *const passing_on[] = {"ABS", "ADD", "SUB",   "MUL", "MOVE",
                                             "MIN", "MAX", "LIMIT", "SEL", "MUX"};
    const struct ast_argument *first = call->arguments;
    if (checked_calls_standard(walk->program, call, "DIV")) {
        if (first->name.name || first->next->name.name ||
            !is_exact(walk, first->value, first->next->value))
            warn_of_quotient(walk, call->span);
        return;
    }
    bool passes_on = false;
    for (size_t i = 0; i < COUNT_OF(passing_on); i++)
        passes_on |= checked_calls_standard(walk->program, call, passing_on[i]);
    const bool has_selector = checked_calls_standard(walk->program, call, "MUX");
    for (const struct ast_argument *each = first; passes_on && each; each = each->next) {
        const bool is_selector =
            has_selector && (each->name.name ? name_is(each->name.name, "K") : each == first);
        if (each->value && !is_selector)
            values_check_real(walk, each->value);
    }
}

/* Looks for a quotient whose fraction would have shown in the value of `integer`. */
void values_check_real(struct walk *walk, const struct ast_expression *integer)
{
    const struct type *type = checked_expression(walk->program, integer)->type;
    if (!type || !type_is_integer(type))
        return;
    if (integer->kind == EXPRESSION_CALL) {
        check_call(walk, integer);
    } else if (integer->kind == EXPRESSION_UNARY && integer->operation == OPERATOR_NEGATE) {
        values_check_real(walk, integer->left);
    } else if (is_operation(integer, OPERATOR_DIV)) {
        if (is_exact(walk, integer->left, integer->right))
            values_check_real(walk, integer->left);
        else
            warn_of_quotient(walk, integer->span);
    } else if (is_operation(integer, OPERATOR_ADD) || is_operation(integer, OPERATOR_SUB) ||
               (is_operation(integer, OPERATOR_MUL) &&
                !is_rounding(walk, integer->left, integer->right) &&
                !is_rounding(walk, integer->right, integer->left))) {
        values_check_real(walk, integer->left);
        values_check_real(walk, integer->right);
    }
}
