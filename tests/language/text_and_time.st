// CASE the string functions
PROGRAM main
VAR s : STRING := 'hello'; a, b, c, d, e, f, g : STRING; n, at, none : INT; END_VAR
a := LEFT(s, 10); b := RIGHT(s, 2); c := MID(s, 3, 2); d := INSERT(s, '--', 2);
e := DELETE(s, 2, 2); f := REPLACE(s, 'EY', 4, 2); g := CONCAT(s, ' ', s);
n := LEN(g); at := FIND(s, 'l'); none := FIND(s, 'x'); s := CONCAT(RIGHT(s, 1), s);
// EXPECT a = 'hello'; b = 'lo'; c = 'ell'; d = 'he--llo'; e = 'hlo'; f = 'hEY'
// EXPECT g = 'hello hello'; n = 11; at = 3; none = 0; s = 'ohello'
END_PROGRAM
// CASE only the assignment cuts a string
PROGRAM main
VAR part : STRING[200]; long : STRING[1000]; short : STRING[3]; guard : BYTE := 7; i, n, m : INT; END_VAR
FOR i := 1 TO 300 DO part := CONCAT(part, 'x'); END_FOR
long := CONCAT(part, part, part); n := LEN(long); m := LEN(CONCAT(long, long)); short := long;
// EXPECT n = 600; m = 1200; short = 'xxx'; guard = 16#07
END_PROGRAM
// CASE a result may be assigned to one of its own sources
FUNCTION twice : STRING[5] VAR_INPUT s : STRING; END_VAR twice := CONCAT(s, s); END_FUNCTION
PROGRAM main
VAR a, b, c, d, e : STRING := 'abcdef'; short : STRING[4] := 'wxyz'; guard : BYTE := 7; f, g : STRING;
w : WSTRING := "ab"; END_VAR
a := CONCAT(a, '-', a); b := INSERT(b, b, 2); c := REPLACE('123', c, 1, 2); d := MID(d, 3, 3);
e := DELETE(e, 2, 1); short := INSERT(short, '12', 1); f := twice('abc'); g := twice(twice('x'));
w := CONCAT("<", w, w);
// EXPECT a = 'abcdef-abcdef'; b = 'ababcdefcdef'; c = '1abcdef3'; d = 'cde'; e = 'cdef'
// EXPECT short = 'w12x'; guard = 16#07; f = 'abcab'; g = 'xxxx'; w = "<abab"
END_PROGRAM
// CASE a string argument keeps its value while later arguments are evaluated
FUNCTION clear : STRING VAR_IN_OUT s : STRING; END_VAR s := ''; clear := '!'; END_FUNCTION
FUNCTION same : STRING VAR_INPUT s : STRING; END_VAR same := s; END_FUNCTION
PROGRAM main
VAR a, b, c, d, e : STRING := 'ab,cd'; f, g, h : STRING; n : INT; END_VAR
f := CONCAT(a, clear(a), a); b := CONCAT(b, INT_TO_STRING(LEN(b)), b, LEFT(b, FIND(b, ',')));
c := REPLACE(c, c, LEN(c) - 3, FIND(c, ',')); g := CONCAT(same('x'), same('y'), LEFT(same('zz'), 1));
n := FIND(d, RIGHT(d, LEN(d) - 3)); h := CONCAT(e, LEFT(e, 1), clear(e), e);
// EXPECT f = 'ab,cd!'; b = 'ab,cd5ab,cdab,'; c = 'abab,cdd'; g = 'xyz'; n = 4; h = 'ab,cda!'
END_PROGRAM
// CASE comparison, characters and widths
PROGRAM main
VAR s : STRING := 'Größe'; w : WSTRING; c : CHAR := 'A'; a, b, d : BOOL; n, m : INT; back : STRING; END_VAR
w := CONCAT(s, "Ω"); n := LEN(s); m := LEN(w); back := WSTRING_TO_STRING(w);
a := 'abc' < 'abd'; b := 'ab' >= 'abc'; d := c = 'A'; s := CONCAT(c, '$42$$');
// EXPECT w = "GrößeΩ"; n = 5; m = 6; back = 'Größe?'; a = TRUE; b = FALSE; d = TRUE; s = 'AB$$'
END_PROGRAM
// CASE to and from text
PROGRAM main
VAR a, b, c, d, e, zero : STRING; i : INT; r : REAL; t : TIME; f : BOOL; END_VAR
a := INT_TO_STRING(-42); b := REAL_TO_STRING(1.5); c := TIME_TO_STRING(T#90s);
d := TO_STRING(TRUE); i := STRING_TO_INT('16#FF'); r := STRING_TO_REAL('2.5e2');
t := STRING_TO_TIME('T#1m5s'); f := STRING_TO_BOOL(d);
e := TIME_TO_STRING(-T#1d2h0.5ms); zero := TO_STRING(T#0s);
// EXPECT e = 'T#-1d2h0.5ms'; zero = 'T#0ms'
// EXPECT a = '-42'; b = '1.5'; c = 'T#1m30s'; d = 'TRUE'; i = 255; r = 250; t = T#65000ms; f = TRUE
END_PROGRAM
// CASE durations
PROGRAM main
VAR t : TIME := T#7.5h; ms : DINT; ns : LINT; a, b, c, d : TIME; r : REAL; END_VAR
ms := TIME_TO_DINT(t); ns := LTIME_TO_LINT(LTIME#1us); a := T#1s * REAL#0.1; b := T#1s / 4 - T#1s;
c := DINT_TO_TIME(1500); d := LIMIT(T#1s, t, T#2s); r := TIME_TO_REAL(T#1.5ms);
// EXPECT ms = 27000000; ns = 1000; a = T#100ms; b = T#-750ms; c = T#1500ms; d = T#2000ms; r = 1.5
END_PROGRAM
// CASE the calendar
PROGRAM main
VAR moment : DT := DT#2024-02-28-23:30:00; day, made : DATE; clock : TOD; gap : TIME;
    y, m, d, weekday : INT; seconds : UDINT; END_VAR
moment := moment + T#1h; day := DT_TO_DATE(moment); clock := DT_TO_TOD(moment);
gap := D#2024-03-01 - day; SPLIT_DATE(day, y, m, d); made := CONCAT_DATE(2000, 12, 31);
weekday := DAY_OF_WEEK(day); seconds := DATE_TO_UDINT(D#1970-01-02);
// EXPECT moment = DT#2024-02-29-00:30:00; day = D#2024-02-29; clock = TOD#00:30:00
// EXPECT gap = T#86400000ms; y = 2024; m = 2; d = 29; made = D#2000-12-31; weekday = 4
// EXPECT seconds = 86400
END_PROGRAM
// CASE a day that the month lacks
PROGRAM main
VAR day : INT := 29; d : DATE; END_VAR
d := CONCAT_DATE(2024, 2, day);
d := CONCAT_DATE(2023, 2, day); // TRAP V4102
// EXPECT d = D#2024-02-29
END_PROGRAM
// CASE the clock
PROGRAM main
VAR_EXTERNAL __SYSTEM_UP_LTIME : LTIME; END_VAR
VAR a, b : TIME; c : LINT; END_VAR
a := TIME(); b := __SYSTEM_UP_TIME; c := LTIME_TO_LINT(__SYSTEM_UP_LTIME);
// SCAN 4
// EXPECT a = T#3ms; b = T#3ms; c = 3000000
END_PROGRAM
// CASE a function may have the name of a type or of a standard function
FUNCTION TIME : TIME TIME := T#5s; END_FUNCTION
FUNCTION ABS : INT VAR_INPUT x : INT; END_VAR ABS := x + 1; END_FUNCTION
PROGRAM main
VAR t : TIME; i : INT; END_VAR
t := TIME() + TIME#1s; i := ABS(-3);
// EXPECT t = T#6000ms; i = -2
END_PROGRAM
// CASE what is refused
PROGRAM main
VAR s : STRING[2]; w : WSTRING; d : DATE; END_VAR
s := 'abc'; // WARNING 'abc' -- cuts this text to 2 characters
s := w; // ERROR w -- use WSTRING_TO_STRING
s := 'Ω'; // ERROR 'Ω' -- a STRING holds Windows-1252
s := s + s; // ERROR + -- use CONCAT
s := s[1]; // ERROR 1 -- indexing a string is not supported
d := d + d; // ERROR + -- cannot combine DATE and DATE
END_PROGRAM
// CASE a STRING holds what Windows adds to Latin-1
PROGRAM main
VAR price : STRING := '5 €–™'; wide : WSTRING; back : STRING; sign : CHAR := '€'; code : BYTE; END_VAR
wide := price; back := WSTRING_TO_STRING(CONCAT(wide, "Ω")); code := CHAR_TO_BYTE(sign);
// EXPECT price = '5 €–™'; wide = "5 €–™"; back = '5 €–™?'; sign = '€'; code = 16#80
END_PROGRAM
// CASE a number in a text may name its type
PROGRAM main
VAR i, j : INT; w : WORD; r : REAL; END_VAR
i := STRING_TO_INT('INT#-5'); w := STRING_TO_WORD('word#16#FF'); r := STRING_TO_REAL('REAL#1.5');
j := STRING_TO_INT('#5');
// EXPECT i = -5; w = 16#00FF; r = 1.5; j = 0
END_PROGRAM
// CASE a choice among characters is one
PROGRAM main
VAR on : BOOL := TRUE; k : INT := 2; c : CHAR; w : WCHAR; END_VAR
c := SEL(on, 'n', 'y'); w := MUX(k, "a", "b", "c");
// EXPECT c = 'y'; w = "c"
END_PROGRAM

// CASE a time of day that has left its day shows and splits as on a clock
PROGRAM main
VAR night : TOD := TOD#22:00:00; morning : LTOD := LTOD#06:00:00; ends : TOD; finish : DT;
    later, earlier, midnight : STRING; wide : WSTRING; h, m, s, ms : INT; is_inside : BOOL; END_VAR
later := TOD_TO_STRING(night + T#3h); earlier := LTOD_TO_STRING(morning - T#7h);
midnight := TO_STRING(night + T#2h); wide := TOD_TO_WSTRING(night + T#51h);
SPLIT_LTOD(morning - T#6h30m1s2ms, h, m, s, ms);
ends := night + T#3h; finish := CONCAT_DATE_TOD(D#2024-02-28, ends);
is_inside := TOD#23:00:00 >= night AND TOD#23:00:00 < ends;
// EXPECT later = 'TOD#01:00:00'; earlier = 'LTOD#23:00:00'; midnight = 'TOD#00:00:00'
// EXPECT wide = "TOD#01:00:00"; h = 23; m = 29; s = 58; ms = 998; ends = TOD#01:00:00
// EXPECT finish = DT#2024-02-29-01:00:00; is_inside = TRUE
END_PROGRAM
