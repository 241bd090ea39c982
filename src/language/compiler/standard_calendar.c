/* The clock, and dates and times put together from their parts or split into them. */
#include "language/compiler/standard.h"

enum {
    DAYS_PER_400_YEARS = 146097,
    DAYS_TO_1970 = 719468, /* from 1 March of the year 0, as years start in March here */
    DATE_PARTS = 3,        /* year, month, day */
    CLOCK_PARTS = 4,       /* hour, minute, second, millisecond */
};

static const int64_t clock_units[CLOCK_PARTS] = {3600 * NS_PER_SECOND, 60 * NS_PER_SECOND,
                                                 NS_PER_SECOND, NS_PER_MS};
static const int64_t clock_counts[CLOCK_PARTS] = {24, 60, 60, 1000};

static struct value apply(struct compiler *compiler, enum opcode opcode, struct value a,
                          struct value b)
{
    return arithmetic(compiler, opcode, compiler->elementary[DATA_LINT], a, b);
}

static struct value by(struct compiler *compiler, enum opcode opcode, struct value a, int64_t b)
{
    return apply(compiler, opcode, a,
                 value_integer(compiler->elementary[DATA_LINT], SCALAR_I64, (uint64_t)b, a.span));
}

/* (a * factor + bias) / divisor */
static struct value ratio(struct compiler *compiler, struct value a, int64_t factor, int64_t bias,
                          int64_t divisor)
{
    return by(compiler, OP_DIV, by(compiler, OP_ADD, by(compiler, OP_MUL, a, factor), bias),
              divisor);
}

static struct value days_before_year(struct compiler *compiler, struct value year)
{
    const struct value julian = ratio(compiler, year, 1461, 0, 4);
    const struct value centuries = by(compiler, OP_DIV, year, 100);
    return apply(compiler, OP_ADD, apply(compiler, OP_SUB, julian, centuries),
                 by(compiler, OP_DIV, centuries, 4));
}

static void check(struct compiler *compiler, struct value part, int64_t low, int64_t high)
{
    struct builder *builder = compiler->builder;
    if (part.type)
        builder_emit(builder, OP_CHECK, SCALAR_I64, operand_number(TRAP_CONVERSION),
                     value_read(compiler, part),
                     builder_constant(builder, SCALAR_I64, (uint64_t)low),
                     builder_constant(builder, SCALAR_I64, (uint64_t)high));
}

static struct value checked_part(struct compiler *compiler, const struct standard_call *call,
                                 uint32_t index, int64_t low, int64_t high)
{
    const struct value part =
        value_snapshot(compiler, standard_integer_argument(compiler, call, index));
    check(compiler, part, low, high);
    return part;
}

static struct value days_before_month(struct compiler *compiler, struct value months)
{
    const struct value in_year = ratio(compiler, by(compiler, OP_MOD, months, 12), 153, 2, 5);
    return apply(compiler, OP_ADD, days_before_year(compiler, by(compiler, OP_DIV, months, 12)),
                 in_year);
}

static struct value join_date(struct compiler *compiler, const struct standard_call *call)
{
    const struct value year = checked_part(compiler, call, 0, 1678, 2261);
    const struct value month = checked_part(compiler, call, 1, 1, 12);
    const struct value day = checked_part(compiler, call, 2, 1, 31);
    const struct value months =
        by(compiler, OP_SUB, apply(compiler, OP_ADD, by(compiler, OP_MUL, year, 12), month), 3);
    const struct value days = apply(compiler, OP_ADD, days_before_month(compiler, months), day);
    const struct value month_end = days_before_month(compiler, by(compiler, OP_ADD, months, 1));
    check(compiler, apply(compiler, OP_SUB, month_end, days), 0, 30); /* the days that are left */
    return by(compiler, OP_MUL, by(compiler, OP_SUB, days, DAYS_TO_1970 + 1), NS_PER_DAY);
}

static struct value join(struct compiler *compiler, const struct standard_call *call)
{
    struct type *type = compiler->elementary[call->function->detail];
    const uint32_t first = type_time_form(type) == TIME_FORM_TIME_OF_DAY ? 0 : DATE_PARTS;
    struct value total =
        first > 0 ? join_date(compiler, call) : value_integer(type, SCALAR_I64, 0, call->span);
    for (uint32_t i = 0; i < CLOCK_PARTS && first + i < call->count; i++)
        total = apply(compiler, OP_ADD, total,
                      by(compiler, OP_MUL,
                         checked_part(compiler, call, first + i, 0, clock_counts[i] - 1),
                         clock_units[i]));
    return arithmetic_wrap(compiler, total, type);
}

static struct value time_argument(struct compiler *compiler, const struct standard_call *call,
                                  uint32_t index, enum data_kind kind)
{
    return value_snapshot(
        compiler, convert_implicitly(compiler, standard_argument(compiler, call, index, NULL),
                                     compiler->elementary[kind], call->name));
}

static struct value join_date_and_clock(struct compiler *compiler, const struct standard_call *call)
{
    const struct value date = time_argument(compiler, call, 0, DATA_DATE);
    return arithmetic(compiler, OP_ADD, compiler->elementary[call->function->detail], date,
                      time_argument(compiler, call, 1, DATA_TOD));
}

static void deliver(struct compiler *compiler, const struct standard_call *call, uint32_t index,
                    struct value part)
{
    const struct value target = expression_compile(compiler, call->arguments[index], NULL);
    if (standard_require(compiler, call, target, type_is_integer, "an integer variable"))
        value_assign(compiler, target, arithmetic_wrap(compiler, part, type_base(target.type)));
}

static struct value days_since_year_0(struct compiler *compiler, struct value moment)
{
    const struct value as_moment = arithmetic_wrap(compiler, moment, compiler->elementary[DATA_DT]);
    return ratio(compiler,
                 by(compiler, OP_DIV,
                    convert_explicitly(compiler, as_moment, compiler->elementary[DATA_DATE]),
                    NS_PER_DAY),
                 1, DAYS_TO_1970, 1);
}

static void split_date(struct compiler *compiler, const struct standard_call *call,
                       struct value moment)
{
    const struct value days = days_since_year_0(compiler, moment);
    const struct value centuries = ratio(compiler, days, 4, 3, DAYS_PER_400_YEARS);
    const struct value julian = apply(compiler, OP_SUB, apply(compiler, OP_ADD, days, centuries),
                                      by(compiler, OP_DIV, centuries, 4));
    const struct value year = ratio(compiler, julian, 4, 3, 1461);
    const struct value in_year = apply(compiler, OP_SUB, days, days_before_year(compiler, year));
    const struct value month = ratio(compiler, in_year, 5, 2, 153);
    deliver(compiler, call, 1, apply(compiler, OP_ADD, year, by(compiler, OP_DIV, month, 10)));
    deliver(compiler, call, 2,
            by(compiler, OP_ADD, by(compiler, OP_MOD, by(compiler, OP_ADD, month, 2), 12), 1));
    deliver(compiler, call, 3,
            by(compiler, OP_ADD,
               apply(compiler, OP_SUB, in_year, ratio(compiler, month, 153, 2, 5)), 1));
}

static struct value split(struct compiler *compiler, const struct standard_call *call)
{
    const struct value moment =
        time_argument(compiler, call, 0, (enum data_kind)call->function->detail);
    if (!moment.type)
        return moment;
    const uint32_t first =
        type_time_form(moment.type) == TIME_FORM_TIME_OF_DAY ? 1 : 1 + DATE_PARTS;
    if (first > 1)
        split_date(compiler, call, moment);
    /* By way of a DT, a TOD that has left its day comes back into it. */
    const struct value clock = convert_explicitly(
        compiler, arithmetic_wrap(compiler, moment, compiler->elementary[DATA_DT]),
        compiler->elementary[DATA_TOD]);
    for (uint32_t i = 0; i < CLOCK_PARTS && first + i < call->count; i++)
        deliver(compiler, call, first + i,
                by(compiler, OP_MOD, by(compiler, OP_DIV, clock, clock_units[i]), clock_counts[i]));
    return value_integer(compiler->elementary[DATA_BOOL], SCALAR_U8, true, call->span);
}

/* Sunday is 0. */
static struct value day_of_week(struct compiler *compiler, const struct standard_call *call)
{
    const struct value days =
        days_since_year_0(compiler, time_argument(compiler, call, 0, DATA_DATE));
    return arithmetic_wrap(compiler, by(compiler, OP_MOD, by(compiler, OP_ADD, days, 3), 7),
                           compiler->elementary[DATA_SINT]);
}

static struct value uptime(struct compiler *compiler, const struct standard_call *call)
{
    return value_now(compiler, compiler->elementary[call->function->detail], call->span);
}

#define DATE "YEAR MONTH DAY"
#define CLOCK "HOUR MINUTE SECOND MILLISECOND"

const struct standard_function standard_calendar_functions[] = {
    {"TIME", uptime, "", DATA_TIME},
    {"LTIME", uptime, "", DATA_LTIME},
    {"CONCAT_DATE", join, DATE, DATA_DATE},
    {"CONCAT_TOD", join, CLOCK, DATA_TOD},
    {"CONCAT_LTOD", join, CLOCK, DATA_LTOD},
    {"CONCAT_DT", join, DATE " " CLOCK, DATA_DT},
    {"CONCAT_LDT", join, DATE " " CLOCK, DATA_LDT},
    {"CONCAT_DATE_TOD", join_date_and_clock, "IN1/DATE IN2/TOD", DATA_DT},
    {"CONCAT_DATE_LTOD", join_date_and_clock, "IN1/DATE IN2/LTOD", DATA_LDT},
    {"SPLIT_DATE", split, "IN >" DATE, DATA_DATE},
    {"SPLIT_TOD", split, "IN >" CLOCK, DATA_TOD},
    {"SPLIT_LTOD", split, "IN >" CLOCK, DATA_LTOD},
    {"SPLIT_DT", split, "IN >" DATE " " CLOCK, DATA_DT},
    {"SPLIT_LDT", split, "IN >" DATE " " CLOCK, DATA_LDT},
    {"DAY_OF_WEEK", day_of_week, "IN", 0},
    {0},
};
