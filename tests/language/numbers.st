// CASE narrow types compute in 32 bits and wrap when stored
PROGRAM main
VAR s : SINT := 127; u : USINT := 200; i : INT := 30000; w : WORD := 16#FFFF;
    s1 : SINT; i1, half : INT; d1, d2, d3 : DINT; ud : UDINT; u1 : USINT; over : BOOL; END_VAR
s1 := s + 1; i1 := s + s; d1 := i * i; half := (i + i) / 2; d2 := u - 201; u1 := u * 2;
ud := w * w; d3 := -i - i; over := i + i > 0;
// EXPECT s1 = -128; i1 = 254; d1 = 900000000; half = 30000; d2 = -1; u1 = 144
// EXPECT ud = 4294836225; d3 = -60000; over = TRUE
END_PROGRAM
// CASE the corners of division
PROGRAM main
VAR least : DINT := -2147483648; one : DINT := -1; long : LINT := -9223372036854775808;
    a, b, c, d, e : DINT; l : LINT; big : ULINT := 18446744073709551615; q : ULINT; END_VAR
a := least / one; b := least MOD one; c := -7 / 2; d := -7 MOD 2; e := 7 MOD -2;
l := long / one; q := big / 10;
// EXPECT a = -2147483648; b = 0; c = -3; d = -1; e = 1
// EXPECT l = -9223372036854775808; q = 1844674407370955161
END_PROGRAM
// CASE division by zero
PROGRAM main
VAR a, zero : INT; END_VAR
a := 1;
a := 5 MOD zero; // TRAP V4001
// EXPECT a = 1
END_PROGRAM
// CASE signed and unsigned compare by value
PROGRAM main
VAR d : DINT := -1; u : UDINT := 4294967295; i : INT := -1; small : INT := 5;
    l : LINT := -1; ul : ULINT := 18446744073709551615; a, b, c, e, f, g, h, k : BOOL; END_VAR
a := d < u; b := d = u; c := i = 16#FFFF; e := small < 16#8000; f := u > -1;
g := l < ul; h := l = ul; k := ul > -1;
// EXPECT a = TRUE; b = FALSE; c = TRUE; e = TRUE; f = TRUE; g = TRUE; h = FALSE; k = TRUE
END_PROGRAM
// CASE so do MIN, MAX and LIMIT
PROGRAM main
VAR d : DINT := -1; u : UDINT := 4000000000; low, high : UDINT; least : DINT; END_VAR
low := LIMIT(0, d, u); high := MAX(d, u); least := MIN(u, d);
// EXPECT low = 0; high = 4000000000; least = -1
END_PROGRAM
// CASE a constant names a bit, and a stray BOOL sets only its own
TYPE Raw : UNION number : BYTE; truth : BOOL; END_UNION END_TYPE
PROGRAM main
VAR w : WORD; raw : Raw := (number := 16#FF); END_VAR
VAR CONSTANT READY : INT := 9; END_VAR
w.READY := TRUE; w.0 := raw.truth; w.1 := w.READY;
// EXPECT w = 16#0203
END_PROGRAM
// CASE precedence
PROGRAM main
VAR a, b, c, d : DINT; p, q, r : BOOL; x : LREAL; two : DINT := 2; END_VAR
a := 2 + 3 * 4 MOD 5; b := two ** 3 ** two; c := 20 - 5 - 3; d := 100 / 10 / 5;
p := TRUE OR FALSE AND FALSE; q := TRUE XOR TRUE OR TRUE; r := 1 < 2 = 3 < 4 & NOT FALSE;
x := two ** -1;
// EXPECT a = 4; b = 64; c = 12; d = 2; p = TRUE; q = TRUE; r = TRUE; x = 0.5
END_PROGRAM
// CASE bits
PROGRAM main
VAR b : BYTE := 16#C3; w : WORD := 16#1234; d : DWORD := 16#11223344; i : INT := -2; n : INT := 9;
    cleared, inverse, left, gone, rolled, high : BYTE; mask : DWORD; half : INT; top : BOOL; END_VAR
cleared := b AND NOT 16#80; inverse := NOT b; left := SHL(b, 1); gone := SHR(b, n);
rolled := ROL(b, n); mask := NOT 16#80000000; half := SHR(i, 1);
high := d.%B3; top := i.15; w.0 := TRUE; w.%X12 := top AND FALSE; d.%W0 := w;
// EXPECT cleared = 16#43; inverse = 16#3C; left = 16#86; gone = 16#00; rolled = 16#87
// EXPECT mask = 16#7FFFFFFF; half = 32767; high = 16#11; top = TRUE; w = 16#0235; d = 16#11220235
END_PROGRAM
// CASE a REAL computes as a REAL, and a literal takes the width of its neighbour
PROGRAM main
VAR r : REAL := 0.1; big : REAL := 16777216.0; i : INT := 7;
    same : BOOL; sum, ratio, whole : REAL; wide, exact : LREAL; END_VAR
same := r = 0.1; sum := big + 1.0; ratio := i / 2.0; whole := i / 2; wide := r; exact := 0.1; // WARNING i / 2; -- divides integers
// EXPECT same = TRUE; sum = 16777216; ratio = 3.5; whole = 3; wide = 0.10000000149011612
// EXPECT exact = 0.1
END_PROGRAM
// CASE conversions
PROGRAM main
VAR a, b, c, d, e, f, g : INT; l : DINT := 70000; w : WORD; t : BOOL; r : REAL; END_VAR
a := REAL_TO_INT(2.5); b := REAL_TO_INT(3.5); c := TO_INT(-2.6); d := TRUNC(-2.6);
e := DINT_TO_INT(l); f := WORD_TO_INT(16#FFFE); g := BCD_TO_INT(WORD#16#1234);
w := INT_TO_BCD(987); t := INT_TO_BOOL(256); r := BOOL_TO_REAL(t);
// EXPECT a = 2; b = 4; c = -3; d = -2; e = 4464; f = -2; g = 1234; w = 16#0987; t = TRUE; r = 1
END_PROGRAM
// CASE a real that an integer cannot hold
PROGRAM main
VAR r : REAL := 32767.5; i : INT; END_VAR
i := REAL_TO_INT(r); // TRAP V4102
END_PROGRAM
// CASE selection
PROGRAM main
VAR k : INT := 1; a, b, c, d, e, f, g : INT; s : STRING; r : REAL; ordered, not_ordered : BOOL; END_VAR
a := MUX(k, 10, 20, 30); b := MUX(k + 7, 10, 20, 30); c := MUX(-k, 10, 20, 30);
d := SEL(IN1 := 2, G := k > 0, IN0 := 1); e := MAX(3, k, 9, -4); f := LIMIT(2, k, 5);
g := ADD(k, 2, 3, 4); s := MUX(k, 'a', 'longer', 'c'); r := MIN(k, 0.5);
ordered := GT(3, 2, k); not_ordered := GT(3, k, 2);
// EXPECT a = 20; b = 30; c = 10; d = 2; e = 9; f = 2; g = 10; s = 'longer'; r = 0.5
// EXPECT ordered = TRUE; not_ordered = FALSE
END_PROGRAM
// CASE functions of reals
PROGRAM main
VAR a, b, c, d, e, f, g, h : LREAL; valid : BOOL; zero : REAL; END_VAR
a := SQRT(2); b := ATAN2(1.0, -1.0); c := EXPT(2.0, 0.5); d := LTRUNC(-2.75); e := FRAC(-2.75);
f := LMOD(-400.5, 360); g := MODABS(-400.5, 360); h := COS(PI); valid := IS_VALID(1.0 / zero);
// EXPECT a = ~1.414214; b = ~2.356194; c = ~1.414214; d = -2; e = -0.75; f = -40.5; g = 319.5
// EXPECT h = -1; valid = FALSE
END_PROGRAM
// CASE what is refused
PROGRAM main
VAR i : INT; d : DINT; r : REAL; l : LREAL; b : BOOL; t : TIME; END_VAR
i := d; // ERROR d -- cannot convert DINT to INT; use DINT_TO_INT
i := r; // ERROR r -- cannot convert REAL to INT
i := b; // ERROR b -- cannot convert BOOL to INT
i := 32768; // ERROR 32768 -- 32768 does not fit INT
t := 500; // ERROR 500 -- write a duration
r := l; // WARNING l -- LREAL loses precision
r := 1.0E39; // ERROR 1.0E39 -- does not fit REAL
d := d / 0; // WARNING 0 -- will trap
d := d + b; // ERROR + -- + cannot combine DINT and BOOL
b := i.16; // ERROR i.16 -- INT has no bit 16
d := 18446744073709551615 * 2; // ERROR 1844 -- does not fit 64 bits
d := MAX(1); // ERROR MAX -- takes 2 or more arguments, not 1
IF i THEN d := 0; END_IF // ERROR i -- a condition must be BOOL, not INT
END_PROGRAM
// CASE MIN, MAX and LIMIT order by value
PROGRAM main
VAR w : WORD := 2000; u : UINT := 2000; i : INT := 500; d : DINT := 7; l : LINT := -5; big : ULINT := 7;
    a, b, c, e, f, g, h, j : LINT; k : INT; m : ULINT; END_VAR
a := LIMIT(-100, w - 2048, 100); k := LIMIT(-10, u - 2048, 10); b := MAX(w, -1);
c := MIN(i, 16#FFFF); e := MIN(d, 16#FFFFFFFF);
f := MIN(l, big); g := MAX(l, big); h := MIN(big, l, 3); j := LIMIT(l, big, 5); m := MAX(big, -1);
// EXPECT a = -48; k = -10; b = 2000; c = 500; e = 7; f = -5; g = 7; h = -5; j = 5; m = 7
END_PROGRAM
// CASE a narrow neighbour does not cut short what has no type of its own
PROGRAM main
VAR one : BYTE := 1; ten : INT := 10; forty : INT := 40; bcd : WORD := 16#1234; yes : BOOL := TRUE;
    flags : LWORD := 16#100_0000_0000; dw : DWORD := 16#12345678; ud : UDINT := 5;
    folded, shifted, decoded, stepped : DINT; cut : BYTE; masked : DWORD; set, above, chosen : BOOL; END_VAR
folded := one + SHL(1, 10); shifted := one + SHL(1, ten); cut := one OR SHL(1, ten);
decoded := one + BCD_TO_INT(bcd); masked := one OR (NOT 16#0F AND dw);
set := (SHL(1, forty) AND flags) <> 0;
above := dw > SEL(yes, 1, -1); stepped := ud + SEL(yes, 1, -1); chosen := SEL(yes, 0, 1);
// EXPECT folded = 1025; shifted = 1025; cut = 16#01; decoded = 1235; masked = 16#12345671
// EXPECT set = TRUE; above = TRUE; stepped = 4; chosen = TRUE
END_PROGRAM
// CASE a bit pattern beside a signed type
PROGRAM main
VAR top : INT := 32767; i : INT := -5; equal : BOOL; d : DINT; END_VAR
equal := top + 1 = 16#8000; d := i AND 16#FFFF;
// EXPECT equal = TRUE; d = -5
END_PROGRAM
// CASE a typed function computes in its type
PROGRAM main
VAR d : DINT := 100000; l : LINT; r : REAL; END_VAR
l := MUL_LINT(d, d); r := DIV_REAL(1, 2);
// EXPECT l = 10000000000; r = 0.5
END_PROGRAM
// CASE a negative exponent traps for an unsigned result too
PROGRAM main
VAR u : UDINT; n : INT := -1; END_VAR
u := 3 ** n; // TRAP V4002
END_PROGRAM
// CASE a constant real converts at compile time
PROGRAM main
VAR CONSTANT RATE : REAL := 2.5; END_VAR
VAR a : ARRAY[1..REAL_TO_INT(RATE * 3)] OF BYTE; size, even : INT; END_VAR
size := XSIZEOF(a); even := ANY_TO_INT(RATE);
// EXPECT size = 8; even = 2
END_PROGRAM
// CASE a named constant has to fit as a literal does
TYPE Code : (None := 0, Some := 1) INT; END_TYPE
PROGRAM main
VAR CONSTANT BIG : DINT := 40000; LOW : INT := -1; BITS : DWORD := 16#FFFF; END_VAR
VAR i : INT; u : USINT; c : Code; END_VAR
i := BIG; // ERROR BIG -- 40000 does not fit INT
u := LOW; // ERROR LOW -- -1 does not fit USINT
c := 70000; // ERROR 70000 -- 70000 does not fit Code
i := MAX(i, 16#8000); // ERROR MAX -- cannot convert DINT to INT
i := BITS;
END_PROGRAM
// CASE a negative number and a ULINT divide by value
PROGRAM main
VAR CONSTANT HUGE : ULINT := 18446744073709551615; END_VAR
VAR debt : DINT := -700; share : ULINT := 200; a, b, c, d, e : LINT; lag : TIME := T#-1s; END_VAR
a := debt / share; b := debt MOD share; c := share * 10 / debt; d := share * 10 MOD debt;
e := HUGE / -5; lag := lag / share;
// EXPECT a = -3; b = -100; c = -2; d = 600; e = -3689348814741910323; lag = T#-5ms
END_PROGRAM
// CASE a choice between signed and unsigned keeps the value
PROGRAM main
VAR i : INT := -1; u : UINT := 50000; second : BOOL := TRUE; k : INT := 1; a, b, c : DINT; END_VAR
a := SEL(second, i, u); b := MUX(k, i, u); c := SEL(second, u, i);
// EXPECT a = 50000; b = 50000; c = -1
END_PROGRAM
// CASE TRUNC keeps its sign beside an unsigned number
PROGRAM main
VAR down : REAL := -3.9; high : LREAL := 4.0E9; a, b, c, d : UDINT := 10; l : ULINT := 10; above : BOOL; END_VAR
above := a > TRUNC(down); a := a + TRUNC(down); b := LIMIT(0, TRUNC(down), 100);
c := ABS(TRUNC(down)); d := TRUNC(high); l := l + TRUNC(down);
// EXPECT above = TRUE; a = 7; b = 0; c = 3; d = 4000000000; l = 7
d := TRUNC(high * 2.0); // TRAP V4102
END_PROGRAM
// CASE bare numbers take their type from either side
PROGRAM main
VAR
    n : INT := 40; one : INT := 1; big : LINT := 1099511627776; flags : LWORD := 16#10000000000;
    b : BYTE := 3; r : REAL := 0.0; unit : LREAL := 1.0; far : LREAL := 1.0E10;
    p, q, s, t, u, v : BOOL; root : LREAL;
END_VAR
p := 2 ** n = big; q := SHL(1, n) = flags; s := NOT 16#FC = b; t := ROL(16#81, one) = b;
u := TRUNC(far) < big; v := 2 ** -n > r;
root := r + SQRT(2.0) * unit;
// EXPECT p = TRUE; q = TRUE; s = TRUE; t = TRUE; u = TRUE; v = TRUE
// EXPECT root = 1.4142135623730951
END_PROGRAM
// CASE the widest input of ADD or MUL counts for all
PROGRAM main
VAR i : INT := 20000; l : LINT := 1; r : REAL; zero, sum : LREAL; END_VAR
l := MUL(i, i, i, l); sum := ADD(r, 0.1, zero);
// EXPECT l = 8000000000000; sum = 0.1
END_PROGRAM
// CASE TRUNC of a constant and LEN of a literal are constants
PROGRAM main
VAR CONSTANT RATE : REAL := 2.6; END_VAR
VAR a : ARRAY[TRUNC_INT(-RATE)..TRUNC(RATE * 3)] OF BYTE; s : STRING[LEN('four')]; m, n : INT; END_VAR
m := SIZEOF(a); n := SIZEOF(s);
// EXPECT m = 10; n = 5
END_PROGRAM

// CASE a quotient of mixed signs keeps its sign until it is stored
PROGRAM main
VAR pulses : UDINT := 12; direction : INT := -3; huge : ULINT := 18446744073709551615;
    big : UINT := 60000; one : DINT := 1; bits : DWORD := 2;
    narrow : DINT; wide, product, sum, chained : LINT; scaled, vast : LREAL; kept : UDINT;
    below_zero, all_ones, unsigned_wraps : BOOL; text : STRING; pause : TIME; END_VAR
narrow := pulses / direction; wide := pulses / direction; kept := pulses / direction;
scaled := pulses / direction; // WARNING pulses -- divides integers
below_zero := pulses / direction < 0;
vast := TO_LREAL(huge / -1); text := TO_STRING(huge / -1);
product := big * big / one; sum := pulses + 5 * direction; chained := ADD(direction, direction, huge / huge);
all_ones := bits + direction = 16#FFFFFFFF; unsigned_wraps := bits - pulses > 0;
pause := T#12s / (ULINT#12 / direction);
// EXPECT narrow = -4; wide = -4; kept = 4294967292; scaled = ~-4; below_zero = TRUE
// EXPECT vast = ~-1.8446744e19; text = '-18446744073709551615'
// EXPECT product = 3600000000; sum = -3; chained = -5; all_ones = TRUE; unsigned_wraps = TRUE
// EXPECT pause = T#-3000ms
END_PROGRAM

// CASE a ULINT past LINT is no negative index
PROGRAM main
VAR huge : ULINT := 18446744073709551615; one : INT := 1; row : ARRAY[-1..1] OF INT; END_VAR
row[huge / one] := 1; // TRAP V4005
END_PROGRAM
