// CASE inputs that are assigned
TYPE Pair : STRUCT a, b : INT; END_STRUCT END_TYPE
VAR_GLOBAL level AT %IW4 : INT; pair AT %IW10 : Pair; row AT %IW20 : ARRAY[1..2] OF INT; END_VAR
FUNCTION Bump : BOOL VAR_IN_OUT n : INT; END_VAR n := n + 1; END_FUNCTION
FUNCTION Peek : INT VAR_IN_OUT CONSTANT n : INT; END_VAR Peek := n; END_FUNCTION
PROGRAM main
VAR_EXTERNAL level : INT; END_VAR
VAR door AT %IX0.0 : BOOL := TRUE; lamp AT %QX0.0 : BOOL; t : TON; n : INT; r : REFERENCE TO INT;
    p : REF_TO INT; copy : ARRAY[0..1] OF INT; END_VAR
door := TRUE; // WARNING door -- assigns an input
door S= lamp; // WARNING door -- assigns an input
door R= lamp; // WARNING door -- assigns an input
lamp := door := FALSE; // WARNING door -- assigns an input
t(Q => door); // WARNING door -- assigns an input
t(ENO => %IX0.1); // WARNING %IX0.1 -- assigns an input
FOR level := 1 TO 2 DO ; END_FOR; // WARNING level -- assigns an input
GVL.level.3 := TRUE; // WARNING GVL -- assigns an input
pair.b := 1; // WARNING pair -- assigns an input
row[n + 1] := 1; // WARNING row -- assigns an input
%IW30 := 1; // WARNING %IW30 -- assigns an input
Bump(pair.a); // WARNING pair -- may assign an input
SPLIT_DATE(D#2024-01-02, n, n, level); // WARNING level -- may assign an input
n := Peek(level); r REF= level; p := REF(level); lamp := door; copy[row[1] MOD 2] := 1;
END_PROGRAM

// CASE inputs that a configuration locates or assigns
PROGRAM Cell
VAR_OUTPUT done : BOOL; END_VAR
VAR eye AT %I* : BOOL; END_VAR
eye := FALSE; // WARNING eye -- assigns an input
END_PROGRAM
CONFIGURATION c RESOURCE r ON PLC
PROGRAM one : Cell (done => %IX1.0); // WARNING %IX1.0 -- assigns an input
END_RESOURCE
VAR_CONFIG r.one.eye AT %IX0.0 : BOOL; END_VAR
END_CONFIGURATION

// CASE blocks whose state is lost
TYPE Holder : STRUCT edges : ARRAY[1..2] OF R_TRIG; END_STRUCT END_TYPE
FUNCTION_BLOCK Counting VAR_OUTPUT n : INT; END_VAR n := n + 1; END_FUNCTION_BLOCK
FUNCTION_BLOCK Derived EXTENDS Counting SUPER^(); END_FUNCTION_BLOCK
FUNCTION_BLOCK Latch VAR_INPUT on : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR q S= on; END_FUNCTION_BLOCK
FUNCTION_BLOCK Edged VAR_INPUT on : BOOL R_EDGE; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := on; END_FUNCTION_BLOCK
FUNCTION_BLOCK Wrapper VAR t : TP; END_VAR t(); END_FUNCTION_BLOCK
FUNCTION_BLOCK Scale
VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR VAR scratch : INT; gain : INT := 2; END_VAR
IF x > 0 THEN scratch := x; ELSE scratch := -x; END_IF; y := scratch * gain;
END_FUNCTION_BLOCK
FUNCTION Uses : BOOL
VAR_INPUT given : TON; // WARNING given -- is copied at every call
    looked_at : TON; END_VAR
VAR_IN_OUT shared : TON; END_VAR
VAR_STAT lasting : TON; END_VAR
VAR delay : TON; // WARNING delay -- TON forgets its state
    held : Holder; // WARNING held -- R_TRIG forgets
    many : ARRAY[1..2] OF Counting; // WARNING many -- Counting forgets
    h : Derived; // WARNING h -- Derived forgets
    l : Latch; // WARNING l -- Latch forgets
    e : Edged; // WARNING e -- Edged forgets
    w : Wrapper; // WARNING w -- Wrapper forgets
    loop : PID; // WARNING loop -- PID forgets
    pure : Scale; END_VAR
given(); shared(); lasting(); delay(); held.edges[1](); many[1](); h(); l(); e(); w(); loop(); pure();
Uses := looked_at.Q;
END_FUNCTION
PROGRAM main
VAR_TEMP parts : CTU; END_VAR // WARNING parts -- starts afresh
METHOD Step
VAR flop : SR; END_VAR // WARNING flop -- starts afresh
VAR_INST kept : SR; END_VAR
flop(); kept();
END_METHOD
parts();
END_PROGRAM

// CASE blocks that are never called
TYPE Station : STRUCT t : TON; n : INT; END_STRUCT END_TYPE
VAR_GLOBAL far : TOF; forgotten : TOF; END_VAR
FUNCTION Drive : BOOL VAR_IN_OUT t : TON; END_VAR t(); Drive := t.Q; END_FUNCTION
FUNCTION_BLOCK Data VAR_OUTPUT n : INT; END_VAR END_FUNCTION_BLOCK
FUNCTION_BLOCK Base VAR t : TON; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := t.Q; END_FUNCTION_BLOCK
FUNCTION_BLOCK Derived EXTENDS Base THIS^.t(); far(); END_FUNCTION_BLOCK
PROGRAM Idle VAR_OUTPUT q : BOOL; END_VAR VAR setting : INT; END_VAR q := TRUE; END_PROGRAM
PROGRAM main
VAR delay, set_only, passed, pointed, bound : TON; row : ARRAY[1..2] OF TP; a, b, c : Station;
    d : Data; h : Derived; own : Base; p : POINTER TO TON := ADR(pointed); r : REFERENCE TO TON; q : BOOL; END_VAR
q := delay.Q; // WARNING delay.Q -- never called
set_only.IN := TRUE; // WARNING set_only -- never called
q := row[1].Q; // WARNING row -- never called
q := forgotten.Q; // WARNING forgotten -- never called
q := own.q; // WARNING own -- never called
q := Idle.q; // WARNING Idle -- never called
a.t(); q := a.t.Q OR b.t.Q; // WARNING b.t -- never called
Drive(passed); p^(); r REF= bound; r(); h();
q := passed.Q OR pointed.Q OR bound.Q OR p^.Q OR r.Q OR far.Q OR d.n > c.n;
END_PROGRAM

// CASE loops past an array
FUNCTION Unrun : BOOL
VAR CONSTANT N : INT := 5; END_VAR
VAR_INPUT count : INT; END_VAR
VAR a : ARRAY[1..N] OF INT; grid : ARRAY[0..2, 0..3] OF INT; i, j : INT; last : BOOL;
    all : ARRAY[0..255] OF INT; small : USINT; END_VAR
FOR i := 0 TO 5 DO a[i] := i; END_FOR; // WARNING i] -- to 0, outside 1..5
FOR i := 1 TO N + 1 DO j := a[i]; END_FOR; // WARNING i] -- to 6
FOR i := 1 TO N DO a[i] := a[i + 1]; END_FOR; // WARNING i + 1 -- to 6
FOR i := N TO 1 BY -1 DO a[i - 1] := 0; END_FOR; // WARNING i - 1 -- to 0
FOR i := 1 TO 8 BY 3 DO a[i] := 0; END_FOR; // WARNING i] -- to 7
FOR i := 1 TO 3 DO a[2 * i] := 0; END_FOR; // WARNING 2 * i -- to 6
FOR i := 1 TO 3 DO a[i + i] := 0; END_FOR; // WARNING i + i -- to 6
FOR i := 0 TO count DO a[i] := 0; END_FOR; // WARNING i] -- to 0
FOR i := count TO 6 DO a[i] := 0; END_FOR; // WARNING i] -- to 6
FOR i := 0 TO 2 DO FOR j := 0 TO 4 DO grid[i, j] := 0; END_FOR; END_FOR; // WARNING j] -- outside 0..3
FOR i := 0 TO 3 DO FOR j := 0 TO 3 DO grid[i, j] := 0; END_FOR; END_FOR; // WARNING i, -- outside 0..2
FOR i := 0 TO 2 DO FOR j := 1 TO 2 DO a[i * 2 + j] := 0; END_FOR; END_FOR; // WARNING i * 2 -- to 6
FOR i := 1 TO 6 DO IF a[i] = 0 THEN EXIT; END_IF; END_FOR; // WARNING i] -- to 6
FOR i := 1 TO 6 DO IF last THEN a[i] := 0; END_IF; END_FOR; // WARNING i] -- to 6
FOR i := 1 TO 6 DO IF i < 6 AND a[i] = 0 THEN ; END_IF; END_FOR; // WARNING i] -- to 6
FOR i := 1 TO 6 BY 2 DO a[i] := 0; END_FOR;
FOR i := 6 TO 0 DO a[i] := 0; END_FOR;
FOR i := 1 TO N DO a[N + 1 - i] := a[i MOD 5 + 1] + a[2 * i - i]; END_FOR;
FOR i := 1 TO N DO IF i < N THEN a[i + 1] := 0; END_IF; END_FOR;
FOR i := 1 TO N DO IF i < N AND_THEN a[i + 1] = 0 THEN ; END_IF; END_FOR;
FOR i := 1 TO N DO last := i = N; IF NOT last THEN a[i + 1] := 0; END_IF; END_FOR;
FOR i := 1 TO 9 DO a[i] := 0; IF i >= count THEN EXIT; END_IF; END_FOR;
FOR i := 0 TO N DO FOR j := 1 TO i DO a[i] := 0; END_FOR; END_FOR;
FOR i := 1 TO 9 DO a[i] := 0; i := 9; END_FOR;
FOR small := 0 TO 256 DO all[small] := 0; END_FOR;
END_FUNCTION
PROGRAM main ; END_PROGRAM

// CASE addresses that outlast their variable
TYPE Box : STRUCT n : INT; p : POINTER TO INT; END_STRUCT END_TYPE
VAR_GLOBAL kept : POINTER TO INT; lasting : INT; END_VAR
FUNCTION Boxed : REF_TO INT
VAR_INPUT n : INT; outer : POINTER TO Box; END_VAR
VAR_IN_OUT shared : Box; END_VAR
VAR_OUTPUT out : POINTER TO INT; bound : REFERENCE TO INT; END_VAR
VAR_STAT still : INT; END_VAR
VAR own : Box; p : POINTER TO INT; first : POINTER TO INT := ADR(n); r : REFERENCE TO INT; END_VAR
Boxed := REF(n); // WARNING REF -- 'n' lasts only
out := ADR(own.n) + 2; // WARNING ADR -- 'own' lasts only
bound REF= n; // WARNING n; -- 'n' lasts only
p := ADR(n); kept := p; // WARNING p; -- 'n' lasts only
kept := first; // WARNING first -- 'n' lasts only
r REF= n; kept := ADR(r); // WARNING ADR -- 'n' lasts only
shared.p := ADR(n); // WARNING ADR -- 'n' lasts only
outer^.p := ADR(n); // WARNING ADR -- 'n' lasts only
own.p := ADR(n); shared := own; // WARNING own; -- 'n' lasts only
lasting := p^; lasting := own.n;
p := ADR(lasting); kept := p; out := ADR(shared.n); out := ADR(outer^.n); out := ADR(still);
END_FUNCTION
PROGRAM main
VAR_TEMP scratch : INT; END_VAR
VAR helper, stale : POINTER TO INT; n : INT; END_VAR
METHOD Remember VAR local : INT; END_VAR
stale := ADR(local); // WARNING ADR -- 'local' lasts only
END_METHOD
kept := ADR(scratch); // WARNING ADR -- 'scratch' lasts only
helper := ADR(scratch); n := helper^; kept := ADR(n);
IF stale <> 0 THEN n := stale^; END_IF;
END_PROGRAM

// CASE integer quotients that become reals
TYPE Gain : STRUCT k : REAL := 1 / 3; END_STRUCT END_TYPE // WARNING 1 / 3 -- divides integers
FUNCTION Twice : REAL VAR_INPUT x : REAL; END_VAR Twice := 2 * x; END_FUNCTION
PROGRAM main
VAR CONSTANT THIRD : LREAL := 1 / 3; END_VAR // WARNING 1 / 3 -- divides integers
VAR r : REAL; a, b : INT := 7; q : BOOL; t : TIME := T#1s;
    row : ARRAY[1..2] OF REAL := [0.5, 3 / 2]; END_VAR // WARNING 3 / 2 -- divides integers
r := 1 / 2; // WARNING 1 / 2 -- divides integers
r := a / b; // WARNING a / b -- divides integers
r := -(a / b) * 100 + 1; // WARNING (a / b -- divides integers
r := Twice(a / b); // WARNING a / b -- divides integers
r := 5 / 9 * (r - 32.0); // WARNING 5 / 9 -- divides integers
r := a / b + Twice(r); // WARNING a / b -- divides integers
r := SQRT(DIV(a, b)); // WARNING DIV -- divides integers
r := r ** (1 / 3); // WARNING (1 / 3 -- divides integers
r := LIMIT(0, a / b, 10); // WARNING a / b -- divides integers
r := t / T#2s; // WARNING t / -- divides integers
q := a / b > 0.5; // WARNING a / b -- divides integers
r := 4 / 2; r := a / 2.0; r := r * a / b; r := INT_TO_REAL(a / b); r := TO_REAL(a / b);
r := a / 10 * 10; r := a / b MOD 2; r := row[a / b]; a := a / b; t := t / 2 * 1.5;
END_PROGRAM

// CASE too few inputs by position
FUNCTION_BLOCK Valve VAR_INPUT open : BOOL; limit : INT := 5; END_VAR ; END_FUNCTION_BLOCK
PROGRAM main
VAR delay, assigned, named : TON; preset : TON := (PT := T#1s); parts : ARRAY[1..2] OF CTU; v : Valve; END_VAR
delay(TRUE); // WARNING delay -- none for 'PT' of TON
parts[1](TRUE, FALSE); // WARNING parts -- none for 'PV' of CTU
assigned(TRUE); assigned.PT := T#1s; preset(TRUE); named(IN := TRUE); named(); v(TRUE);
named(TRUE, PT := T#1s);
END_PROGRAM

// CASE constant blocks that are called
FUNCTION_BLOCK Tally
VAR n : INT; END_VAR
METHOD Get : INT Get := n; END_METHOD
METHOD Add n := n + 1; END_METHOD
END_FUNCTION_BLOCK
VAR_GLOBAL CONSTANT shared : TON; END_VAR
PROGRAM main
VAR_EXTERNAL shared : TON; END_VAR
VAR CONSTANT parts : CTU; row : ARRAY[1..2] OF SR; t : Tally; END_VAR
parts(CU := TRUE); // WARNING parts -- 'parts' is CONSTANT
row[1](); // WARNING row -- 'row' is CONSTANT
shared(); // WARNING shared -- 'shared' is CONSTANT
t.Add(); // WARNING t.Add -- 't' is CONSTANT
t.Get();
END_PROGRAM

// CASE pragmas that look like C
PROGRAM main
{SetFbVar(LEVEL, 9)} // WARNING { -- embedded C
{ level = GetFbVar(LEVEL) }; // WARNING { -- embedded C
{printf("x"); /* why */} // WARNING { -- embedded C
{extern int level} // WARNING { -- embedded C
{count++} // WARNING { -- embedded C
{attribute 'hide'} {region "Start (cold)"} {endregion} {S7_Optimized_Access := 'TRUE'}
{info 'call f(x); later'} {Starts the pump (if allowed)} {warning disable C0195} {}
END_PROGRAM

// CASE pragmas that switch warnings off
PROGRAM main
VAR door AT %IX0.0 : BOOL; r : REAL; wide : LREAL; END_VAR
door := TRUE; {warning ignore input-assigned}
door := TRUE; // WARNING door -- assigns an input
{warning ignore precision, input-assigned}

door := TRUE; r := wide;
r := wide; // WARNING wide -- loses precision
{warning disable input-assigned, embedded-c}
door := TRUE; {f(1)}
r := 1 / 2; // WARNING 1 / 2 -- divides integers
{warning restore input-assigned}
door := TRUE; {f(1)} // WARNING door -- assigns an input
{warning ignore input-asigned} // WARNING { -- did you mean input-assigned?
{WARNING DISABLE ALL}
door := TRUE; r := wide;
END_PROGRAM
