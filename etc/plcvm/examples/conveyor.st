(* A sorting conveyor. An event task books each box as it breaks a light barrier. The cyclic task
   runs the motor, follows the boxes by the belt's encoder, and pushes tall ones off further down.
   See conveyor.yaml for how to run it. *)

TYPE
    BeltState : (Stopped, Warning, Running, Jammed);
    Box : STRUCT
        seen_at : UINT;                 // the encoder's count at the barrier
        is_tall : BOOL;
    END_STRUCT;
END_TYPE

VAR_GLOBAL CONSTANT
    PUSHER_DISTANCE : UINT := 600;      // counts from the barrier
    MOST_BOXES : INT := 8;              // between barrier and pusher
END_VAR

VAR_GLOBAL
    start_button AT %IX0.0 : BOOL;
    stop_button_ok AT %IX0.1 : BOOL;    // normally closed
    barrier AT %IX0.2 : BOOL;
    tall_sensor AT %IX0.3 : BOOL;
    encoder AT %IW1 : UINT;             // wraps
    motor AT %QX0.0 : BOOL;
    horn AT %QX0.1 : BOOL;
    pusher AT %QX0.2 : BOOL;
    boxes : BoxQueue;
    simulate : BOOL := TRUE;            // FALSE for a real conveyor
END_VAR

VAR_GLOBAL RETAIN
    passed, rejected : UDINT;
END_VAR

FUNCTION_BLOCK BoxQueue
VAR_OUTPUT
    count : INT;
    overflowed : BOOL;
END_VAR
VAR
    items : ARRAY[0..MOST_BOXES - 1] OF Box;
    head : INT;
END_VAR

METHOD Add
VAR_INPUT
    item : Box;
END_VAR
    IF count = MOST_BOXES THEN
        overflowed := TRUE;
    ELSE
        items[(head + count) MOD MOST_BOXES] := item;
        count := count + 1;
    END_IF;
END_METHOD

METHOD First : Box
    First := items[head];
END_METHOD

METHOD Drop
    head := (head + 1) MOD MOST_BOXES;
    count := count - 1;
END_METHOD

METHOD Clear
    count := 0;
    overflowed := FALSE;
END_METHOD
END_FUNCTION_BLOCK

// Runs once for each rising edge of the barrier.
PROGRAM BookBox
VAR_TEMP
    box : Box;
END_VAR
    box.seen_at := encoder;
    box.is_tall := tall_sensor;
    boxes.Add(box);
END_PROGRAM

PROGRAM BeltControl
VAR
    state : BeltState;
    warning_time : TON := (PT := T#1s);
    blocked : TON := (PT := T#2s);
    stroke : TP := (PT := T#200ms);
END_VAR
VAR_TEMP
    travelled : UINT;
    push : BOOL;
END_VAR
    warning_time(IN := state = Warning);
    blocked(IN := state = Running AND barrier);
    CASE state OF
    Stopped:
        IF start_button AND stop_button_ok THEN
            state := Warning;
        END_IF;
    Warning, Running:
        IF NOT stop_button_ok THEN
            state := Stopped;
        ELSIF blocked.Q OR boxes.overflowed THEN
            state := Jammed;
        ELSIF warning_time.Q THEN
            state := Running;
        END_IF;
    Jammed:                             // clear the belt, then press stop
        IF NOT stop_button_ok AND NOT barrier THEN
            boxes.Clear();
            state := Stopped;
        END_IF;
    END_CASE;
    motor := state = Running;
    horn := state = Warning OR state = Jammed;

    travelled := encoder - boxes.First().seen_at;   // storing it undoes the encoder's wrap
    IF motor AND boxes.count > 0 AND travelled >= PUSHER_DISTANCE THEN
        push := boxes.First().is_tall;
        rejected := rejected + BOOL_TO_UDINT(push);
        passed := passed + BOOL_TO_UDINT(NOT push);
        boxes.Drop();
    END_IF;
    stroke(IN := push);
    pusher := stroke.Q AND motor;
END_PROGRAM

// Stands in for the belt and its operator: a box comes each second, and every fourth is tall.
PROGRAM BeltModel {warning disable input-assigned}
VAR
    press_start : BOOL := TRUE;
    press_stop, jam : BOOL;
    travel : UDINT;
END_VAR
    IF NOT simulate THEN
        RETURN;
    END_IF;
    start_button := press_start;
    stop_button_ok := NOT press_stop;
    press_start := press_stop := FALSE;
    IF motor THEN
        travel := travel + 5;
    END_IF;
    encoder := UDINT_TO_UINT(travel);
    barrier := jam OR travel MOD 500 >= 400;
    tall_sensor := barrier AND travel / 500 MOD 4 = 3;
END_PROGRAM {warning restore input-assigned}

CONFIGURATION Conveyor
    RESOURCE cpu ON PLC
        TASK box_seen (SINGLE := barrier, PRIORITY := 0);
        TASK cyclic (INTERVAL := T#10ms, PRIORITY := 1);
        PROGRAM booking WITH box_seen : BookBox;
        PROGRAM model WITH cyclic : BeltModel;
        PROGRAM belt WITH cyclic : BeltControl;
    END_RESOURCE
END_CONFIGURATION
