//! Where side traces rejoin the code that they left.

use crate::hints::prints;

#[test]
fn side_traces_of_a_loop_of_tail_calls_go_back_to_its_head() {
    let source = "
        (define (bump x n period) (if (= 0 (remainder n period)) (+ x 2) (+ x 1)))
        (define (count n x)
          (if (= n 0) x (count (- n 13) (bump (bump (bump x n 11) n 101) n 1009))))
        (display (count 260000 0))";
    let outcome = prints(".scm", source, "", "62035");
    assert!(outcome.count("side_traces") >= 3);
    let is_decrement = |line: &&str| line.contains("checked_add v") && line.contains(", '-13");
    // The loop's own, and that of its peeled turn.
    assert_eq!(outcome.report.lines().filter(is_decrement).count(), 2);
}
