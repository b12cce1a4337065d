//! The statements that use continuations.

use super::{Context, Generator, Procedure, Sort};

impl Generator<'_> {
    pub fn escape(&mut self, value: &str) {
        let Context { may_break, may_return, may_yield, may_throw, .. } = self.context;
        let (test, saved) = (self.test(0), self.place(Sort::Saved));
        self.when(&test, |this| match this.random.usize(..5) {
            0 | 1 if may_throw => this.leave(&format!("throw({value})")),
            0..3 if may_yield => this.yield_value(),
            1 | 2 if may_break => this.leave("callC(getC($break), nload())"),
            3 if may_return => this.leave(&format!("return({value})")),
            _ => this.when(&format!("cont?(get({saved}))"), |this| {
                let continuation = this.hold(&format!("get({saved})"));
                emit!(this, "set({saved}, nload())");
                this.leave(&format!("callC({continuation}, {value})"));
            }),
        });
    }

    pub fn counted_loop(&mut self, count: usize, depth: usize) {
        let [head, body, done, after] = [(); 4].map(|()| self.label());
        let counter = self.hold("new{iload(0)}");
        emit!(self, "link({counter}, [], P)");
        if self.random.bool() {
            let control = self.hold(&format!("newCF({counter})"));
            emit!(self, "setC({control}, $break, curC({after}))");
            emit!(self, "callCF({control}, {head})");
        } else {
            emit!(self, "setC($break, curC({after}))");
            emit!(self, "set([], {counter})");
            emit!(self, "jump({head})");
        }
        self.start_with_fuel(&head);
        emit!(self, "jumpz(lti(get([0]), iload({count})), {done}, {body})");
        self.start(&body);
        emit!(self, "set([0], addi(get([0]), iload(1)))");
        emit!(self, "newscope(new{{get([0])}}, P)");
        let may_break = count < 10;
        let enter = |context: &mut Context| {
            context.scopes.extend([Vec::new(), vec![Sort::Int]]);
            context.may_break = may_break;
        };
        self.within(enter, |this| this.statements(depth));
        emit!(self, "exitscope([P], {head})");
        self.start(&done);
        emit!(self, "callC(getC($break), nload())");
        self.start_with_fuel(&after);
    }

    pub fn try_catch(&mut self, depth: usize) {
        let [body, handler, after] = [(); 3].map(|()| self.label());
        let is_sugar = self.random.bool();
        let outer = self.hold("getC($x)");
        if is_sugar {
            emit!(self, "try(getcurrent(), {body}, getcurrent(), {handler}, {after})");
        } else {
            emit!(self, "setC($x, curC({handler}))");
            emit!(self, "jump({body})");
        }
        for (label, is_body) in [(body, true), (handler, false)] {
            self.start_with_fuel(&label);
            if !is_body {
                emit!(self, "set({}, rget())", self.place(Sort::Int));
            }
            self.within(|context| context.may_throw |= is_body, |this| this.statements(depth));
            if is_sugar {
                emit!(self, "callC(getC($n))");
            } else {
                emit!(self, "setC($x, {outer})");
                emit!(self, "jump({after})");
            }
        }
        self.start_with_fuel(&after);
    }

    pub fn yield_value(&mut self) {
        let (value, resume) = (self.int(1), self.label());
        emit!(self, "callC(getC($yield), {value}, curC({resume}))");
        self.start_with_fuel(&resume);
    }

    pub fn for_in(&mut self, depth: usize) {
        let (level, [body, after]) = (self.context.scopes.len(), [(); 2].map(|()| self.label()));
        let callee = Procedure { label: self.procedure(1, depth, true), level, parameters: 1 };
        let frame = self.frame_for(&callee, 0);
        let generator = self.call(&frame, &callee.label);
        let exit = self.hold(&format!("curC({after})"));
        emit!(self, "setC($break, {exit})");
        emit!(self, "setC(unpackC({generator}), $c, {exit})");
        emit!(self, "setC(unpackC({generator}), $yield, curC({body}))");
        emit!(self, "callC({generator})");
        self.start_with_fuel(&body);
        let resume = self.hold("rget()");
        emit!(self, "set({}, rget())", self.place(Sort::Int));
        self.within(|context| context.may_break = true, |this| this.statements(depth - 1));
        emit!(self, "callC({resume})");
        self.start_with_fuel(&after);
    }

    pub fn save_continuation(&mut self, value: &str) {
        let (saved, after) = (self.place(Sort::Saved), self.label());
        if self.context.may_return && !self.context.may_yield && self.random.bool() {
            return emit!(self, "set({saved}, getC($c))");
        }
        let continuation = self.hold(&format!("curC({after})"));
        emit!(self, "set({saved}, {continuation})");
        emit!(self, "callC({continuation}, {value})");
        self.start_with_fuel(&after);
        emit!(self, "set({}, rget())", self.place(Sort::Int));
    }
}
