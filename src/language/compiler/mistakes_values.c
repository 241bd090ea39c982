/* Values that get lost: what is assigned to an input, and the fraction of an integer quotient. */
#include "language/compiler/mistakes.h"

void mistakes_check_input(struct review *review, struct place place, enum use use)
{
    if (place.is_input && use == USE_ASSIGN)
        report_warning(review->compiler, WARNING_INPUT_ASSIGNED, place.syntax->span,
                       "this assigns an input, which its device overwrites at the next scan");
    else if (place.is_input && use == USE_PASS)
        report_warning(review->compiler, WARNING_INPUT_ASSIGNED, place.syntax->span,
                       "this call may assign an input, which its device overwrites at the next "
                       "scan; if the call only reads it, make the parameter CONSTANT");
}

static bool are_same(struct compiler *compiler, const struct ast_expression *a,
                     const struct ast_expression *b)
{
    const struct facts *left = facts_of(compiler, a);
    const struct facts *right = facts_of(compiler, b);
    if (left->is_integer_constant && right->is_integer_constant)
        return left->integer == right->integer;
    return a->kind == EXPRESSION_NAME && b->kind == EXPRESSION_NAME && a->name.name == b->name.name;
}

static bool is_operation(const struct ast_expression *expression, enum ast_operator operation)
{
    return expression->kind == EXPRESSION_BINARY && expression->operation == operation;
}

/* `n / 10 * 10` rounds on purpose. */
static bool is_rounding(struct compiler *compiler, const struct ast_expression *quotient,
                        const struct ast_expression *factor)
{
    return is_operation(quotient, OPERATOR_DIV) && are_same(compiler, quotient->right, factor);
}

static bool is_exact(struct compiler *compiler, const struct ast_expression *dividend,
                     const struct ast_expression *divisor)
{
    const struct facts *a = facts_of(compiler, dividend);
    const struct facts *b = facts_of(compiler, divisor);
    return b->is_integer_constant && b->integer != 0 &&
           (b->integer == 1 || b->integer == -1 ||
            (a->is_integer_constant && a->integer % b->integer == 0));
}

static void warn_of_quotient(struct compiler *compiler, struct span span)
{
    report_warning(compiler, WARNING_INTEGER_DIVISION, span,
                   "this divides integers, so the fraction is lost before the result becomes a "
                   "real; make an operand real, or convert the result if that is meant");
}

static void check_call(struct review *review, const struct ast_expression *call)
{
    static const char *const passing_on[] = {"ABS", "ADD", "SUB",   "MUL", "MOVE",
                                             "MIN", "MAX", "LIMIT", "SEL", "MUX"};
    struct compiler *compiler = review->compiler;
    const struct ast_argument *first = call->arguments;
    if (facts_calls_standard(compiler, call, "DIV")) {
        if (first->name.name || first->next->name.name ||
            !is_exact(compiler, first->value, first->next->value))
            warn_of_quotient(compiler, call->span);
        return;
    }
    bool passes_on = false;
    for (size_t i = 0; i < COUNT_OF(passing_on); i++)
        passes_on |= facts_calls_standard(compiler, call, passing_on[i]);
    const bool has_selector = facts_calls_standard(compiler, call, "MUX");
    for (const struct ast_argument *each = first; passes_on && each; each = each->next) {
        const bool is_selector =
            has_selector && (each->name.name ? name_is(each->name.name, "K") : each == first);
        if (each->value && !is_selector)
            mistakes_check_real(review, each->value);
    }
}

/* Looks for a quotient whose fraction would have shown in the value of `integer`. */
void mistakes_check_real(struct review *review, const struct ast_expression *integer)
{
    struct compiler *compiler = review->compiler;
    const struct type *type = facts_of(compiler, integer)->type;
    if (!type || !type_is_integer(type))
        return;
    if (integer->kind == EXPRESSION_CALL) {
        check_call(review, integer);
    } else if (integer->kind == EXPRESSION_UNARY && integer->operation == OPERATOR_NEGATE) {
        mistakes_check_real(review, integer->left);
    } else if (is_operation(integer, OPERATOR_DIV)) {
        if (is_exact(compiler, integer->left, integer->right))
            mistakes_check_real(review, integer->left);
        else
            warn_of_quotient(compiler, integer->span);
    } else if (is_operation(integer, OPERATOR_ADD) || is_operation(integer, OPERATOR_SUB) ||
               (is_operation(integer, OPERATOR_MUL) &&
                !is_rounding(compiler, integer->left, integer->right) &&
                !is_rounding(compiler, integer->right, integer->left))) {
        mistakes_check_real(review, integer->left);
        mistakes_check_real(review, integer->right);
    }
}
