#include "tools/plcvm/replay_report.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "base/text.h"
#include "model/analysis/priority_levels.h"
#include "tools/plcvm/session.h"

/* Under preemption, a resource has an entry for each of its levels. */
static uint32_t count_declared_resources(const struct program *program)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < program->resources.count; i++)
        count += priority_levels_first(program, i) == i;
    return count;
}

static void print_segment(const struct segment *segment)
{
    const char *origin = segment_origin_is_start(segment->origin) ? "a start"
                         : segment->origin == SEGMENT_CHANGE      ? "an online change"
                                                                  : "a snapshot";
    const struct program *program = segment->program;
    printf("segment:  from %s after scan %" PRIu64 ": %" PRIu64 " scan%s", origin,
           segment->base_scan, segment->scan_count, text_plural(segment->scan_count));
    if (segment->scan_count > 0)
        printf(", up to scan %" PRIu64 ", at %s to %s", segment->last_scan,
               time_text_duration(segment->first_time_ns).text,
               time_text_duration(segment->last_time_ns).text);
    const uint32_t resources = count_declared_resources(program);
    printf("\n          %" PRIu32 " resource%s, %" PRIu32 " task%s, %" PRIu32 " bytes of memory",
           resources, text_plural(resources), program->tasks.count,
           text_plural(program->tasks.count), program->memory_size);
    for (uint32_t i = 0; i < program->files.count; i++)
        printf("%s%s", i == 0 ? ", from " : " ", program->files.items[i]);
    putchar('\n');
    if (segment->origin == SEGMENT_COLD_START || segment->origin == SEGMENT_FRESH_START)
        printf("          the start restored %s\n",
               segment->origin == SEGMENT_COLD_START ? "only PERSISTENT values" : "no values");
}

void replay_report_recording(const struct recording *recording)
{
    const struct recording_label *label = &recording->label;
    const time_t saved_at = (time_t)label->saved_at;
    struct tm parts;
    char date[64] = "at an unknown time";
    if (gmtime_r(&saved_at, &parts))
        strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S UTC", &parts);
    printf("instance: %s\nsaved:    %s, by plcvm %s\ncause:    %s\n", label->instance, date,
           label->version, label->cause);
    for (uint32_t i = 0; i < recording->segments.count; i++)
        print_segment(&recording->segments.items[i]);
}

void replay_report_earlier_fault(const struct replay *replay)
{
    struct fault_report report;
    fault_explain(replay_program(replay), replay_fault(replay), &report);
    fprintf(stderr, "plcvm: an earlier run ended after scan %" PRIu64 " with %s %s\n",
            replay_scan(replay), report.code, report.summary);
}

static void report_fault(const struct replay *replay)
{
    const struct fault *fault = replay_fault(replay);
    const uint64_t scan = replay_fault_scan(replay);
    session_explain_fault(replay_program(replay), fault);
    if (replay_has_hung(replay))
        fprintf(stderr,
                "plcvm: scan %" PRIu64 " hung, and the watchdog interrupted it. It is replayed as "
                "far as the task that hung: the variables are as that task found them\n",
                scan);
    else if (scan > 0)
        fprintf(stderr, "plcvm: the fault is in scan %" PRIu64 "\n", scan);
    else
        fprintf(stderr, "plcvm: the fault is taken from the recording, since it was in no recorded "
                        "scan\n");
}

static void report_match(const struct replay *replay, uint64_t scans)
{
    const struct replay_verification verification = replay_verification(replay);
    fprintf(stderr, "plcvm: replayed %" PRIu64 " scan%s, up to scan %" PRIu64, scans,
            text_plural(scans), replay_scan(replay));
    if (replay_round(replay))
        fprintf(stderr, " at %s", time_text_duration(replay_round(replay)->time_ns).text);
    if (verification.check_count == 0)
        fputs("; no hash of the recorded memory has been reached\n", stderr);
    else if (verification.unchecked_count == 0)
        fputs("; memory matches the recorded run bit for bit\n", stderr);
    else
        fprintf(stderr,
                "; memory matched the recorded run at its hash after scan %" PRIu64 ", and %" PRIu64
                " scan%s had no hash\n",
                verification.matched_scan, verification.unchecked_count,
                text_plural(verification.unchecked_count));
}

enum exit_status replay_report_end(const struct replay *replay, uint64_t scans, struct error *error)
{
    const struct replay_verification verification = replay_verification(replay);
    const struct fault *fault = replay_fault(replay);
    if (fault)
        report_fault(replay);
    if (!verification.differs) {
        report_match(replay, scans);
        return fault ? EXIT_STATUS_TRAP : EXIT_STATUS_OK;
    }
    const bool is_too_slow = fault && fault->trap == TRAP_WATCHDOG && !replay_has_hung(replay) &&
                             replay_fault_scan(replay) == verification.differing_scan;
    error_format(error, NULL,
                 "the replay differs from the recorded run: it matched after scan %" PRIu64
                 ", and no longer after scan %" PRIu64 "%s",
                 verification.matched_scan, verification.differing_scan,
                 is_too_slow ? "; a longer --watchdog may help" : "");
    return EXIT_STATUS_UNUSABLE;
}

enum exit_status replay_report_comparison(const struct replay_comparison *comparison,
                                          const struct program *corrected, uint64_t scans)
{
    const struct replay_comparison_summary *summary = replay_comparison_summary(comparison);
    const struct replay *replay = replay_comparison_replay(comparison);
    if (summary->idle_task)
        fprintf(stderr, "plcvm: task %s is not in the recording, so it did not run\n",
                summary->idle_task);
    if (summary->lost_values > 0)
        fprintf(stderr, "plcvm: %" PRIu32 " recorded value%s could not be taken over, such as %s\n",
                summary->lost_values, text_plural(summary->lost_values), summary->first_lost);
    if (summary->dropped_writes > 0)
        fprintf(stderr,
                "plcvm: %" PRIu64 " recorded write%s had no place in the corrected program\n",
                summary->dropped_writes, text_plural(summary->dropped_writes));
    if (summary->unused_initials > 0)
        fprintf(stderr,
                "plcvm: %" PRIu32 " new initial value%s, such as that of %s, had no effect: the "
                "recorded start restored the retained value\n",
                summary->unused_initials, text_plural(summary->unused_initials),
                summary->first_unused);
    if (summary->paused_scans > 0)
        fprintf(stderr,
                "plcvm: a debugger changed %" PRIu64 " scan%s midway, such as scan %" PRIu64
                ". The corrected program skips such a scan, and goes on from the recorded values\n",
                summary->paused_scans, text_plural(summary->paused_scans),
                summary->last_paused_scan);
    scans -= summary->paused_scans;
    if (replay_verification(replay).differs)
        fputs("plcvm: the replay of the recorded program differs from its run\n", stderr);
    if (summary->first.scan > 0)
        fprintf(stderr,
                "plcvm: the outputs first differ after scan %" PRIu64 " at %s: %s\n"
                "plcvm: they differ in %" PRIu64 " of %" PRIu64 " scans\n",
                summary->first.scan, time_text_duration(summary->first.time_ns).text,
                summary->first.text, summary->differing_scans, scans);
    else if (summary->has_outputs)
        fprintf(stderr, "plcvm: the outputs are the same in all %" PRIu64 " scans\n", scans);
    else
        fputs("plcvm: there are no %Q outputs to compare; --history shows any variable\n", stderr);
    if (replay_comparison_fault(comparison)) {
        session_explain_fault(corrected, replay_comparison_fault(comparison));
        fprintf(stderr, "plcvm: the corrected program faults in scan %" PRIu64 "\n",
                replay_scan(replay));
    } else if (replay_fault(replay) && summary->paused_scans > 0 &&
               replay_fault_scan(replay) == summary->last_paused_scan) {
        fprintf(stderr,
                "plcvm: the recorded %s was in such a scan, so none has tested its correction\n",
                trap_code(replay_fault(replay)->trap));
    } else if (replay_fault(replay) && replay_fault_scan(replay) > 0) {
        fprintf(stderr,
                "plcvm: the corrected program passes scan %" PRIu64
                ", in which the recorded one had %s\n",
                replay_fault_scan(replay), trap_code(replay_fault(replay)->trap));
    } else if (replay_fault(replay)) {
        fprintf(stderr,
                "plcvm: the recorded %s was in no scan, so none has tested its correction\n",
                trap_code(replay_fault(replay)->trap));
    }
    return replay_comparison_fault(comparison) ? EXIT_STATUS_TRAP : EXIT_STATUS_OK;
}
