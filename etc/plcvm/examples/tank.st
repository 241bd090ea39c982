(* Level control of a tank: a PID controller sets the inlet valve against a changing outflow, and
   a high-level interlock shuts it. See tank.yaml for how to run it. *)

VAR_GLOBAL CONSTANT
    CYCLE : TIME := T#100ms;
    FULL_SCALE : INT := 27648;          // an analogue signal at 20 mA
END_VAR

VAR_GLOBAL
    level_raw AT %IW0 : INT;            // level transmitter
    high_switch_ok AT %IX2.0 : BOOL;    // float switch; opens when wet, and when its wire breaks
    valve_raw AT %QW0 : INT;            // inlet valve
    alarm_lamp AT %QX2.0 : BOOL;
    simulate : BOOL := TRUE;            // FALSE for a real tank
END_VAR

VAR_GLOBAL RETAIN
    setpoint : REAL := 60.0;            // percent
END_VAR

// Output in percent. The derivative acts on the measurement, so a new setpoint gives no kick.
FUNCTION_BLOCK Controller
VAR_INPUT
    automatic : BOOL;
    setpoint, actual, manual : REAL;
    gain : REAL := 1.0;
    reset_time : TIME := T#10s;
    rate_time : TIME;
END_VAR
VAR_OUTPUT
    output : REAL;
END_VAR
VAR
    integral, previous : REAL;
    started : BOOL;
END_VAR
VAR_TEMP
    proportional, derivative : REAL;
END_VAR
    proportional := gain * (setpoint - actual);
    IF started THEN
        derivative := gain * (previous - actual) * TO_REAL(rate_time) / TO_REAL(CYCLE);
    END_IF;
    previous := actual;
    started := TRUE;

    IF NOT automatic THEN
        output := LIMIT(0.0, manual, 100.0);
        integral := output - proportional;  // so that the return to automatic is bumpless
        RETURN;
    END_IF;
    // Against wind-up, the integral rests while it would push the valve past an end.
    IF (output < 100.0 OR proportional < 0.0) AND (output > 0.0 OR proportional > 0.0) THEN
        integral := integral + proportional * TO_REAL(CYCLE) / TO_REAL(reset_time);
    END_IF;
    output := LIMIT(0.0, proportional + integral + derivative, 100.0);
END_FUNCTION_BLOCK

PROGRAM LevelControl
VAR
    automatic : BOOL := TRUE;
    manual_valve : REAL;
    acknowledge : BOOL;                 // set by the operator
    level : REAL;
    too_high : TON := (PT := T#500ms);  // ignores splashes
    tripped : SR;
    pid : Controller := (gain := 4.0, reset_time := T#8s, rate_time := T#200ms);
END_VAR
    level := 100.0 * level_raw / FULL_SCALE;

    too_high(IN := NOT high_switch_ok);
    tripped(S1 := too_high.Q, R := acknowledge);
    acknowledge := FALSE;
    alarm_lamp := tripped.Q1;

    pid(automatic := automatic AND NOT tripped.Q1, setpoint := setpoint, actual := level,
        manual := SEL(tripped.Q1, manual_valve, 0.0));
    valve_raw := REAL_TO_INT(pid.output * FULL_SCALE / 100.0);
END_PROGRAM

// Stands in for the tank, by writing the inputs.
PROGRAM TankModel
VAR
    level : REAL := 20.0;
    demand : REAL := 0.25;              // the outlet's size: change it for a disturbance
END_VAR
VAR_TEMP
    inflow, outflow : REAL;             // percent of the tank in a second
END_VAR
    IF NOT simulate THEN
        RETURN;
    END_IF;
    inflow := 5.0 * valve_raw / FULL_SCALE;
    outflow := demand * SQRT(level);
    level := LIMIT(0.0, level + (inflow - outflow) * TO_REAL(CYCLE) / 1000.0, 100.0);
    level_raw := REAL_TO_INT(level * FULL_SCALE / 100.0); {warning ignore input-assigned}
    high_switch_ok := level < 90.0; {warning ignore input-assigned}
END_PROGRAM

CONFIGURATION Tank
    RESOURCE cpu ON PLC
        TASK control (INTERVAL := CYCLE, PRIORITY := 1);
        PROGRAM model WITH control : TankModel;
        PROGRAM tank WITH control : LevelControl;
    END_RESOURCE
END_CONFIGURATION
