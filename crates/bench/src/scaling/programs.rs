//! Programs of any length, heap size or run length.
//!
//! A long program repeats one unit, in which `{n}` is the unit's number and `{p}` the previous
//! one's. Each unit defines a procedure and calls it once, to add 1 + 2 + 3 to a total.

pub struct Program {
    pub text: String,
    pub output: String,
}

/// `{n}` in the ending is the last unit's number. `{total}` in the output is the final total.
fn long(lines: usize, [start, unit, ending]: [&str; 3], output: &str) -> Program {
    let units = lines.div_ceil(unit.lines().count());
    let numbered = |text: &str, number: usize| {
        text.replace("{n}", &number.to_string()).replace("{p}", &(number - 1).to_string())
    };
    let body: String = (1..=units).map(|number| numbered(unit, number)).collect();
    Program {
        text: format!("{start}\n{body}{}\n", numbered(ending, units)),
        output: output.replace("{total}", &(6 * units).to_string()),
    }
}

pub fn long_fml(lines: usize) -> Program {
    let unit = "\
function sum{n}(count, start) -> begin
  let cells = null;
  while count > 0 do begin
    cells <- object begin let value = count; let next = cells; end;
    count <- count - 1 end;
  while null != cells do begin
    start <- start + cells.value;
    cells <- cells.next end;
  start end;
let total{n} = sum{n}(3, total{p});
";
    long(lines, ["let total0 = 0;", unit, "print(\"~\", total{n})"], "{total}")
}

pub fn long_scheme(lines: usize) -> Program {
    let unit = "\
(define (sum{n} count start)
  (define cells
    (do ((i 1 (+ i 1)) (cells '() (cons i cells)))
        ((> i count) cells)))
  (let next ((cells cells) (sum start))
    (cond ((null? cells) sum)
          ((and (> (car cells) 0) (>= sum 0))
           (next (cdr cells) (+ sum (car cells))))
          (else (error \"negative\" cells)))))
(define total{n} (sum{n} 3 total{p}))
";
    long(lines, ["(define total0 0)", unit, "(display total{n})"], "{total}")
}

pub fn long_slipt(lines: usize) -> Program {
    let unit = "\
(define (sum{n} count start)
  (define (build i cells)
    (if (> i count) cells (build (+ i 1) (cons i cells))))
  (define (next cells sum)
    (cond ((null? cells) sum)
          ((and (> (car cells) 0) (>= sum 0))
           (next (cdr cells) (+ sum (car cells))))
          (else 'negative)))
  (next (build 1 '()) start))
(define total{n} (sum{n} 3 total{p}))
";
    long(lines, ["(define total0 0)", unit, "total{n}"], "{total}\n")
}

pub fn long_linklet(lines: usize) -> Program {
    let unit = "\
(define-values (sum{n})
  (lambda (count start)
    (if (< count 1) start
        (sum{n} (sub1 count) (+ start count)))))
(define-values (total{n}) (sum{n} 3 total{p}))
";
    let start = "(program (use-linklets [all (linklet () () (define-values (total0) 0)";
    let ending = "total{n})]) (instantiate all #:target (linklet-instance ())))";
    long(lines, [start, unit, ending], "{total}\n")
}

pub fn long_tiger(lines: usize) -> Program {
    let unit = "\
type cell{n} = {value : int, next : cell{n}}
function sum{n}(count : int, start : int) : int =
  let var cells : cell{n} := nil
      var sum := start
  in for i := 1 to count do cells := cell{n}{value = i, next = cells};
     while cells <> nil do (
       if cells.value > 0 & sum >= 0 then sum := sum + cells.value else print(\"negative\");
       cells := cells.next);
     sum end
var total{n} := sum{n}(3, total{p})
";
    long(lines, ["let var total0 := 0", unit, "in printi(total{n}) end"], "{total}")
}

pub fn long_mini_scheme(lines: usize) -> Program {
    let unit = "\
(define sum{n}
  (lambda (count start)
    (if (= count 0) start
        (sum{n} (- count 1) (+ start count)))))
(define total{n} (sum{n} 3 total{p}))
";
    long(lines, ["(define total0 0)", unit, "total{n}"], "IntV({total})\n")
}

pub fn long_prolog(lines: usize) -> Program {
    let unit = "\
sum{n}(0, Sum, Sum) :- !.
sum{n}(Count, Start, Sum) :-
  Next is Start + Count, Left is Count - 1,
  sum{n}(Left, Next, Sum).
total{n}(Total) :- total{p}(Start), sum{n}(3, Start, Total).
";
    long(lines, ["total0(0).", unit, ":- total{n}(Total), write(Total)."], "{total}")
}

pub fn long_rust(lines: usize) -> Program {
    let unit = "\
fn total{n}(mut count: i32) -> i32 {
    let mut sum = total{p}(count);
    while count > 0 {
        sum += count;
        count -= 1;
    }
    sum
}
";
    let ending = "fn main() { print!(\"{}\", total{n}(3)); }";
    long(lines, ["fn total0(_count: i32) -> i32 { 0 }", unit, ending], "{total}")
}

pub fn long_roger(lines: usize) -> Program {
    let unit = "\
TOTAL{p}:
  call(new{iload(3), r0}, SUM{n}, AFTER{n})
SUM{n}:
  jumpz(get([0]), DONE{n}, TURN{n})
TURN{n}:
  set([1], addi(get([0]), get([1])))
  set([0], subi(get([0]), iload(1)))
  jump(SUM{n})
DONE{n}:
  return(get([1]))
AFTER{n}:
  r0 <- rget()
  jump(TOTAL{n})
";
    let ending = "TOTAL{n}:\n  printt(totext(r0))\n  return(iload(0))";
    long(lines, ["MAIN:\n  r0 <- iload(0)\n  jump(TOTAL0)", unit, ending], "{total}")
}

pub fn long_flow(lines: usize) -> Program {
    let unit = "\
total{p}:
  count = 3
  goto sum{n}
sum{n}:
  total = total + count
  count = count - 1
  if count goto sum{n} else goto total{n}
";
    let (start, ending) = ("start: total = 0 goto total0", "total{n}: print_and_stop(total)");
    long(lines, [start, unit, ending], "{total}\n")
}

/// Keeps lists of 64 pairs, which take a kilobyte each, and replaces all of them four times.
pub fn large_heap(megabytes: usize) -> Program {
    let lists = megabytes * 1_000_000 / 1024;
    let text = format!(
        "(define lists (make-vector {lists} '()))
(do ((round 1 (+ round 1))) ((> round 5))
  (do ((i 0 (+ i 1))) ((= i {lists}))
    (vector-set! lists i (make-list 64 round))))
(define total 0)
(vector-for-each (lambda (list) (set! total (+ total (car list)))) lists)
(display total)"
    );
    Program { text, output: (5 * lists).to_string() }
}

/// Each turn makes a cell that stays live for a thousand turns. The last cell's value is printed.
fn lasting(turns: usize, text: &str) -> Program {
    Program { text: text.replace("{turns}", &turns.to_string()), output: turns.to_string() }
}

pub fn lasting_fml(turns: usize) -> Program {
    let text = "let ring = array(1000, null); let i = 1;
while i <= {turns} do begin ring[i % 1000] <- object begin let value = i; end; i <- i + 1 end;
print(\"~\", ring[{turns} % 1000].value)";
    lasting(turns, text)
}

pub fn lasting_scheme(turns: usize) -> Program {
    let text = "(define ring (make-vector 1000 #f))
(do ((i 1 (+ i 1))) ((> i {turns})) (vector-set! ring (remainder i 1000) (list i)))
(display (car (vector-ref ring (remainder {turns} 1000))))";
    lasting(turns, text)
}

pub fn lasting_tiger(turns: usize) -> Program {
    let text = "let type cell = {value : int} type cells = array of cell
    var ring := cells[1000] of nil
in for i := 1 to {turns} do ring[i - i / 1000 * 1000] := cell{value = i};
   printi(ring[{turns} - {turns} / 1000 * 1000].value) end";
    lasting(turns, text)
}

/// Here the procedure uses a class and a function of its own.
const SPRIG_UNIT: &str = r#"class Basket{n}:
    def init(self, owner):
        self.owner = owner
        self.prices = []
    def add(self, price):
        if price <= 0:
            throw "{self.owner} cannot pay {price}"
        self.prices.push(price)
    def cost(self, discount):
        let sum = 0
        for price in self.prices:
            sum += discount(price)
        return sum
def label{n}(name, count):
    let names = {"one": name, "many": name + "s"}
    if count == 1:
        return "a " + names["one"]
    elif count < 10 and len(name) > 0:
        return str(count) + " " + names["many"]
    return "plenty"
def order{n}(count):
    let basket = new Basket{n}("customer {n}")
    for i in 0..count:
        basket.add(2 * (i + 1))
    let text = label{n}("apple", count)
    while len(text) < 12:
        text = " " + text
    if text != "    3 apples":
        print("wrong label: {text}")
    return basket.cost(fun(price) => price // 2)
if calling: total += order{n}(3)
"#;

pub fn long_sprig(lines: usize) -> Program {
    long(lines, ["let calling = true\nlet total = 0", SPRIG_UNIT, "print(total)"], "{total}\n")
}

pub fn long_uncalled_sprig(lines: usize) -> Program {
    long(lines, ["let calling = false\nlet total = 0", SPRIG_UNIT, "print(total)"], "0\n")
}
