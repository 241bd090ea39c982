/* Tells, on request, which constructs let a session's trace depend on the workers or the policy. */
#include "language/check/sequences.h"

static bool is_wanted(const struct checker *checker)
{
    return checker->options->explains_invariance && checker->sequences.phase != CHECKING_UNREACHED;
}

void invariance_is_lost(struct checker *checker, struct span span, const char *cause)
{
    if (is_wanted(checker))
        report_warning(checker, WARNING_INVARIANCE, span, "this forfeits N-invariance: %s", cause);
}

void invariance_needs_simulation(struct checker *checker, struct span span, const char *cause)
{
    if (is_wanted(checker))
        report_warning(checker, WARNING_INVARIANCE, span,
                       "%s is N-invariant only under --sim-clock", cause);
}

void invariance_needs_room(struct checker *checker, struct span span, const struct unit *spawned)
{
    if (is_wanted(checker))
        report_warning(
            checker, WARNING_INVARIANCE, span,
            "several sequences spawn %s, which is N-invariant only while its pool has room",
            spawned->name.text);
}
