//! Which registers are live where. The collector and the JIT look only at those.

use crate::Reg;
use crate::builder::Line;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct RegSet(Vec<u64>);

impl RegSet {
    fn insert(&mut self, reg: usize) {
        self.0[reg / 64] |= 1 << (reg % 64);
    }

    fn remove(&mut self, reg: usize) {
        self.0[reg / 64] &= !(1 << (reg % 64));
    }

    fn add_all(&mut self, other: &RegSet) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }

    pub fn iter(&self) -> impl Iterator<Item = Reg> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| Reg((64 * index) as u16 + rest.trailing_zeros() as u16))
        })
    }

    pub fn highest(&self) -> Option<Reg> {
        let index = self.0.iter().rposition(|&word| word != 0)?;
        Some(Reg((64 * index) as u16 + self.0[index].ilog2() as u16))
    }
}

/// Visits each line, from the last to the first, with the registers that are live before it.
/// Labels count from the procedure's start plus `origin`.
pub(crate) fn for_each_line(
    lines: &[Line],
    origin: usize,
    registers: usize,
    mut visit: impl FnMut(usize, &RegSet),
) {
    let empty = RegSet(vec![0; registers.div_ceil(64)]);
    let mut at_target: Vec<Option<RegSet>> = vec![None; lines.len()];
    let mut is_jumped_back_to = vec![false; lines.len()];
    for (index, line) in lines.iter().enumerate() {
        for target in line.targets() {
            at_target[target - origin] = Some(empty.clone());
            // Only a jump from later on reads the set before a backward sweep has updated it.
            is_jumped_back_to[target - origin] |= target - origin <= index;
        }
    }
    let mut sweep = |visit: &mut dyn FnMut(usize, &RegSet)| {
        let (mut live, mut changed) = (empty.clone(), false);
        for (index, line) in lines.iter().enumerate().rev() {
            if !line.instr.continues() {
                live.0.fill(0);
            }
            if let Some(written) = line.instr.written() {
                live.remove(written.0.into());
            }
            line.instr.reads(&mut |reg| live.insert(reg));
            line.targets()
                .filter_map(|target| at_target[target - origin].as_ref())
                .for_each(|set| live.add_all(set));
            if let Some(set) = at_target[index].as_mut().filter(|set| **set != live) {
                set.clone_from(&live);
                changed |= is_jumped_back_to[index];
            }
            visit(index, &live);
        }
        changed
    };
    if is_jumped_back_to.contains(&true) {
        while sweep(&mut |_, _| {}) {}
    }
    sweep(&mut visit);
}

/// The live registers before each line of a procedure.
#[derive(Debug)]
pub(crate) struct LiveTable {
    registers: Vec<Reg>,
    ranges: Vec<(usize, usize)>,
}

impl LiveTable {
    pub fn new(lines: &[Line], origin: usize, register_count: usize) -> LiveTable {
        let mut table = LiveTable { registers: Vec::new(), ranges: vec![(0, 0); lines.len()] };
        let mut previous = 0;
        for_each_line(lines, origin, register_count, |index, live| {
            let start = table.registers.len();
            table.registers.extend(live.iter());
            if table.registers[previous..start] == table.registers[start..] {
                table.registers.truncate(start);
            } else {
                previous = start;
            }
            table.ranges[index] = (previous, table.registers.len());
        });
        table
    }

    /// For a procedure of one line.
    pub fn of_one_line(registers: &[Reg]) -> LiveTable {
        LiveTable { registers: registers.to_vec(), ranges: vec![(0, registers.len())] }
    }

    #[inline(always)]
    pub fn before(&self, line: usize) -> &[Reg] {
        let (start, end) = self.ranges[line];
        &self.registers[start..end]
    }
}
