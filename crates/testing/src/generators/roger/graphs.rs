//! The statements that copy graphs: of continuations up to a prompt, and of data frames.

use super::{Context, Generator, Sort};

impl Generator<'_> {
    pub fn prompt(&mut self, depth: usize) {
        let [body, after] = [(); 2].map(|()| self.label());
        emit!(self, "prompt($prompt, getcurrent(), {body}, {after})");
        self.start_with_fuel(&body);
        let enter = |context: &mut Context| {
            (context.may_break, context.may_yield) = (false, false);
            (context.may_return, context.has_prompt) = (true, true);
        };
        self.within(enter, |this| {
            this.statements(depth);
            this.capture();
            this.statements(depth);
            let result = this.int(1);
            emit!(this, "return({result})");
        });
        self.take_result(&after);
        self.call_delimited();
    }

    fn take_result(&mut self, label: &str) {
        self.start_with_fuel(label);
        emit!(self, "set({}, rget())", self.place(Sort::Int));
    }

    /// Then goes on, or leaves for the prompt.
    pub fn capture(&mut self) {
        let (value, resume) = (self.int(1), self.label());
        let delimited = self.hold(&format!("curD($prompt, {resume})"));
        emit!(self, "set({}, {delimited})", self.place(Sort::Delimited));
        emit!(self, "callC(get({delimited}, [{}]), {value})", self.random.usize(..2));
        self.take_result(&resume);
    }

    /// It is taken from its place first, so that it does not call itself for ever.
    pub fn call_delimited(&mut self) {
        let place = self.place(Sort::Delimited);
        self.when(&format!("frame?(get({place}))"), |this| {
            let delimited = this.hold(&format!("get({place})"));
            emit!(this, "set({place}, nload())");
            for _ in 0..this.random.usize(1..3) {
                let (value, after) = (this.int(0), this.label());
                emit!(this, "callD({delimited}, {value}, {after})");
                this.take_result(&after);
            }
        });
    }

    pub fn copy_frames(&mut self) {
        let sort = self.random.pick(&[Sort::List, Sort::Array, Sort::Closure]);
        let (to, from, shared) = (self.place(sort), self.place(sort), self.place(Sort::List));
        // A closure's copy has copies of its scopes, and so might double the data each time.
        let scope =
            if sort == Sort::Closure { format!(", get(get({from}), [0])") } else { String::new() };
        match self.random.one_in(8) {
            true => emit!(self, "mkcurrent(copygraph(getcurrent(), new{{get([P])}}))"),
            false => emit!(self, "set({to}, copygraph(get({from}), new{{get({shared}){scope}}}))"),
        }
    }
}
