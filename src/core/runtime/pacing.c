#include "core/runtime/pacing.h"

/* The margin for a late wake-up that is kept between a polling round and the next grid point. */
#define CLEARANCE_NS (100 * NS_PER_US)

int64_t pacing_next_round(const struct pacing *pacing, int64_t round_start, int64_t round_end,
                          int64_t due)
{
    const int64_t length = round_end - round_start;
    /* A level that keeps overrunning would otherwise never sleep. The less urgent threads could
     * then serve no start, save or reload, and Linux would throttle the more urgent ones too. */
    if (pacing->is_level && due <= round_end)
        return round_end + (length / 10 < PACING_SLICE_NS ? length / 10 : PACING_SLICE_NS);
    if (!pacing->polls)
        return due;
    /* Sleeping for a tenth of the round's length keeps the thread under the 95 % of a CPU at which
     * Linux throttles it. */
    const int64_t next = round_end + (length / 10 > pacing->gap_ns ? length / 10 : pacing->gap_ns);
    /* Tasks do not preempt each other, so a round that would run into a grid point waits for it. */
    return next + length + pacing->spin_ns + CLEARANCE_NS > due ? due : next;
}

int64_t pacing_round_entry(const struct pacing *pacing, int64_t next_round, int64_t due)
{
    const int64_t lead = pacing->spin_ns < PACING_LEAD_NS ? pacing->spin_ns : PACING_LEAD_NS;
    return next_round == due ? due - lead : next_round;
}

struct pacing_sleep pacing_next_sleep(const struct pacing *pacing, int64_t now, int64_t next_round,
                                      int64_t due, int64_t slice_ns)
{
    const int64_t wake = next_round == due ? due - pacing->spin_ns : next_round;
    if (wake <= now + slice_ns)
        return (struct pacing_sleep){wake, pacing_round_entry(pacing, next_round, due)};
    /* The last two slices share what is left, so that none ends just before a grid point. */
    const int64_t end = wake < now + 2 * slice_ns ? now + (wake - now) / 2 : now + slice_ns;
    return (struct pacing_sleep){end, end};
}

bool pacing_can_take_tasks(const struct pacing *pacing, int64_t now, int64_t wakes_at)
{
    return !pacing->is_level || wakes_at - now <= PACING_BUSY_SLICE_NS + pacing->spin_ns;
}
