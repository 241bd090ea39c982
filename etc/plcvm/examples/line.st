(* A bottling line on two resources, each with a thread of its own: a fast filler, and a slower
   packer that puts the bottles into crates. They meet at a buffer table, for which each writes
   one counter and reads the other's. The annotations in the comments lay out its pages in a
   browser. See line.yaml for how to run it. *)

TYPE
    FillerStep : (Waiting, Filling, Dripping, Indexing, Failed);
END_TYPE

PROGRAM Filler
VAR_EXTERNAL
    filled, packed : UDINT;
    no_supply, simulate : BOOL;
END_VAR
VAR
    bottle_present AT %IX0.0 : BOOL;
    flow_pulse AT %IX0.1 : BOOL;        // one for each 10 ml
    valve AT %QX0.0 : BOOL;             // @hmi(label = "Filling valve", group = Filler, order = 12)
    index_drive AT %QX0.1 : BOOL;       // moves the bottle on to the table
    step : FillerStep;                  // @hmi(label = Step, group = Filler, order = 10)
    // @hmi(label = Dose, unit = ml, min = 100, max = 1000, group = Filler, order = 11)
    dose_ml : INT := 330;
    // @hmi(label = "Bottle not filled", widget = alarm, group = Filler, order = 13)
    has_failed : BOOL;
    // @hmi(label = Acknowledge, widget = button, group = Filler, order = 14)
    acknowledge : BOOL;
    dose : CTU;
    too_long : TON := (PT := T#1s);
    drip : TON := (PT := T#50ms);
END_VAR
VAR CONSTANT
    TABLE_PLACES : UDINT := 10;
END_VAR
    IF simulate THEN
        bottle_present := NOT index_drive; {warning ignore input-assigned}
        flow_pulse := valve AND NOT no_supply AND NOT flow_pulse; {warning ignore input-assigned}
    END_IF;

    dose(CU := flow_pulse, R := step = Waiting, PV := dose_ml / 10);
    too_long(IN := step = Filling);
    drip(IN := step = Dripping);
    CASE step OF
    Waiting:
        IF bottle_present AND filled - packed < TABLE_PLACES THEN
            step := Filling;
        END_IF;
    Filling:
        IF dose.Q THEN
            step := Dripping;
        ELSIF too_long.Q OR NOT bottle_present THEN
            step := Failed;
        END_IF;
    Dripping:
        IF drip.Q THEN
            step := Indexing;
        END_IF;
    Indexing:
        IF NOT bottle_present THEN
            filled := filled + 1;
            step := Waiting;
        END_IF;
    Failed:                             // the dose so far is kept, so the bottle gets the rest
        IF acknowledge THEN
            step := SEL(bottle_present, Waiting, Filling);
        END_IF;
    END_CASE;
    acknowledge := FALSE;
    valve := step = Filling;
    index_drive := step = Indexing;
    has_failed := step = Failed;
END_PROGRAM

FUNCTION WholeCrates : UDINT
VAR_INPUT
    bottles, crate_size : UDINT;
END_VAR
    WholeCrates := bottles / crate_size;
END_FUNCTION

PROGRAM Packer
VAR_EXTERNAL
    filled, packed : UDINT;
    simulate : BOOL;
END_VAR
VAR
    crate_present AT %IX8.0 : BOOL;
    gripper AT %QX8.0 : BOOL;           // @hmi(label = Gripper, group = Packer, order = 22)
    // @hmi(label = "On the table", unit = bottles, min = 0, max = 10, high = 9, group = Packer)
    // @hmi(order = 20)
    waiting : UDINT;
    // The minimum should be 1. It is 0 so that you can see a fault.
    // @hmi(label = "Crate size", unit = bottles, min = 0, max = 8, group = Packer, order = 21)
    crate_size : UDINT := 6;
    // @hmi(label = "Crate magazine empty", page = simulation, group = Disturbances)
    no_crates : BOOL;
    lift : TON := (PT := T#400ms);
END_VAR
VAR RETAIN
    crates : UDINT;                     // @hmi(label = "Crates packed", group = Output, order = 31)
END_VAR
    IF simulate THEN
        crate_present := NOT no_crates; {warning ignore input-assigned}
    END_IF;

    waiting := filled - packed;
    gripper := crate_present AND WholeCrates(waiting, crate_size) > 0 AND NOT lift.Q;
    lift(IN := gripper);
    IF lift.Q THEN
        packed := packed + crate_size;
        crates := crates + 1;
    END_IF;
END_PROGRAM

// The cooled tank above the filler, which a pump tops up. It is always simulated.
PROGRAM Supply
VAR_EXTERNAL
    filled : UDINT;
    no_supply : BOOL;
END_VAR
VAR
    // @hmi(label = Level, unit = %, widget = trend, min = 0, max = 100, low = 20, decimals = 1)
    // @hmi(group = "Product tank")
    level : REAL := 70.0;
    // @hmi(label = Temperature, unit = °C, min = 0, max = 20, low = 2, high = 12, decimals = 1)
    // @hmi(group = "Product tank")
    temperature : REAL := 9.0;
    // @hmi(label = "Cool to", unit = °C, min = 1, max = 15, group = "Product tank")
    cool_to : REAL := 6.5;
    pump : BOOL;                        // @hmi(label = "Feed pump", group = Output, order = 32)
    // @hmi(label = "Feed pump broken", page = simulation, group = Disturbances)
    pump_broken : BOOL;
    drawn : UDINT;
END_VAR
    pump := NOT pump_broken AND (level < 45.0 OR pump AND level < 85.0);
    level := MAX(0.0, level + SEL(pump, 0.0, 0.2) - SEL(filled = drawn, 0.6, 0.0));
    drawn := filled;
    no_supply := level <= 0.0;
    temperature := temperature + (cool_to - temperature) / 200.0 + SEL(pump, 0.0, 0.008);
END_PROGRAM

CONFIGURATION Line
    VAR_GLOBAL RETAIN                   // their difference stands on the table
        // @hmi(label = "Bottles filled", group = Output, order = 30)
        filled : UDINT;
        packed : UDINT;
    END_VAR
    VAR_GLOBAL
        no_supply : BOOL;               // the product has run out
        simulate : BOOL := TRUE;        // FALSE for a real line
    END_VAR
    RESOURCE filling ON PLC
        TASK fast (INTERVAL := T#2ms, PRIORITY := 1);
        PROGRAM filler WITH fast : Filler;
    END_RESOURCE
    RESOURCE packing ON PLC
        TASK slow (INTERVAL := T#20ms, PRIORITY := 1);
        PROGRAM packer WITH slow : Packer;
        PROGRAM supply WITH slow : Supply;
    END_RESOURCE
END_CONFIGURATION
