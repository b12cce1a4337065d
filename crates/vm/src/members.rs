//! Record types, and looking up their fields and methods by name.

use rustc_hash::FxHashMap;
use tenter_heap::{Class, Kind, Kinds, Object, Shape, Value};
use tenter_objects::arrays::adaptive_twin;
use tenter_objects::{FIRST_SHARED_NUMBER, FREE_NUMBERS};

use crate::code::METHOD_TABLES;
use crate::reclaim::{cost, put};
use crate::{CodeError, Fault, ProcId, Runtime};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub(crate) u32);

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: Option<Name>,
    pub mutable: bool,
}

#[derive(Clone, Debug, Default)]
pub struct RecordType {
    pub name: String,
    pub fields: Vec<Field>,
    /// Whether field 0, unless it is nil, answers the messages that the record does not.
    pub delegates: bool,
}

/// What can have methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Shape(Shape),
    /// One kind that is not `Object`, or both booleans.
    Kinds(Kinds),
}

impl Owner {
    #[inline(always)]
    pub(crate) fn of(value: Value) -> Owner {
        match (value.as_object(), value.kind()) {
            (Some(object), _) => Owner::Shape(object.shape()),
            (None, Kind::False | Kind::True) => Owner::Kinds(Kinds::BOOLEAN),
            (None, kind) => Owner::Kinds(Kinds::of(kind)),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Members {
    texts: Vec<String>,
    names: FxHashMap<String, Name>,
    records: Vec<RecordType>,
    /// The shapes made so far that are not records.
    other_shapes: u32,
    pub fields: FxHashMap<(Shape, Name), u16>,
    pub methods: FxHashMap<(Owner, Name), ProcId>,
    /// By name and number of arguments.
    method_tables: FxHashMap<(Name, u16), MethodTable>,
    table_words: usize,
}

/// Statics that hold, for each record shape, the entry of its own method of some name, or false.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MethodTable {
    pub start: usize,
    pub length: usize,
}

impl MethodTable {
    pub fn covers(self, shape: Shape, runtime: &Runtime) -> bool {
        let number = shape.number() as usize;
        shape.class() == Class::Record
            && number < self.length
            && runtime.tables.statics()[self.start + number] != Value::FALSE
    }
}

/// Whether the shape stands for a record type or procedure that may be freed.
pub(crate) fn is_collectable(shape: Shape) -> bool {
    matches!(shape.class(), Class::Record | Class::Closure) && shape.number() < FIRST_SHARED_NUMBER
}

impl Runtime {
    pub fn name(&mut self, text: &str) -> Name {
        let Members { texts, names, .. } = &mut self.members;
        names.get(text).copied().unwrap_or_else(|| {
            let name = Name(texts.len() as u32);
            texts.push(text.to_owned());
            names.insert(text.to_owned(), name);
            name
        })
    }

    pub fn name_text(&self, name: Name) -> &str {
        self.members.texts.get(name.0 as usize).map_or("?", String::as_str)
    }

    /// Record shapes are numbered in the order in which they are added, until one has been freed.
    pub fn add_record_type(&mut self, record: RecordType) -> Result<Shape, CodeError> {
        if self.ledger.records.in_use() >= FIRST_SHARED_NUMBER as usize {
            return Err(CodeError::TooLarge {
                what: "record types",
                limit: FIRST_SHARED_NUMBER as usize,
            });
        }
        if record.fields.len() >= u16::MAX.into() {
            return Err(CodeError::TooLarge {
                what: "fields in a record",
                limit: usize::from(u16::MAX) - 1,
            });
        }
        assert!(
            !record.delegates || record.fields.first().is_some_and(|field| !field.mutable),
            "a delegate is an immutable field"
        );
        let number = self.ledger.records.take(self.ledger.tenure);
        self.schedule.charge(cost::RECORD_TYPE);
        let shape = Shape::new(Class::Record, number as u32);
        let named = (0..)
            .zip(&record.fields)
            .filter_map(|(index, field)| Some(((shape, field.name?), index)));
        self.members.fields.extend(named);
        put(&mut self.members.records, number, record);
        self.cells.add_record_type(number);
        Ok(shape)
    }

    /// To be called once the ledger has freed procedures, and the record types with these numbers.
    pub(crate) fn forget_members(&mut self, numbers: &[usize]) {
        let Members { records, fields, methods, method_tables, .. } = &mut self.members;
        for &number in numbers {
            records[number] = RecordType::default();
            for table in method_tables.values().filter(|table| number < table.length) {
                self.tables.statics_mut()[table.start + number] = Value::FALSE;
            }
        }
        let exists = |shape: Shape| match shape.class() {
            _ if !is_collectable(shape) => true,
            Class::Record => self.ledger.records.is_in_use(shape.number() as usize),
            _ => self.ledger.procedures.is_in_use(shape.number() as usize),
        };
        fields.retain(|&(shape, _), _| exists(shape));
        methods.retain(|&(owner, _), _| !matches!(owner, Owner::Shape(shape) if !exists(shape)));
    }

    /// A shape of arrays or bytes that no other caller gets. One that must be a constant is a
    /// [`Role`](tenter_objects::Role) instead.
    pub fn add_shape(&mut self, class: Class) -> Shape {
        let number = FREE_NUMBERS.start + self.members.other_shapes;
        assert!(matches!(class, Class::Array | Class::Bytes) && FREE_NUMBERS.contains(&number));
        self.members.other_shapes += 1;
        Shape::new(class, number)
    }

    #[inline]
    pub fn record_type(&self, shape: Shape) -> Option<&RecordType> {
        self.members.records.get(shape.number() as usize).filter(|_| shape.class() == Class::Record)
    }

    /// The procedure gets the receiver first. It must be no closure and have no rest parameter,
    /// and no message of this name may have been sent to this owner yet.
    pub fn add_method(&mut self, owner: Owner, name: Name, procedure: ProcId) {
        let signature = self.signature(procedure);
        assert!(signature.captures.is_none() && !signature.rest, "a method has a plain signature");
        self.members.methods.insert((owner, name), procedure);
        if let Owner::Shape(shape) = owner
            && let Some(twin) = adaptive_twin(shape)
        {
            self.members.methods.insert((Owner::Shape(twin), name), procedure);
        }
    }

    /// Made when first asked for, unless there is no room left.
    pub(crate) fn method_table(&mut self, name: Name, count: u16) -> Option<MethodTable> {
        let Members { method_tables, table_words, records, methods, .. } = &mut self.members;
        if let Some(&table) = method_tables.get(&(name, count)) {
            return Some(table);
        }
        let table =
            MethodTable { start: METHOD_TABLES.start + *table_words, length: records.len() };
        let entries = self.tables.statics_mut()[..METHOD_TABLES.end]
            .get_mut(table.start..table.start + table.length)?;
        for (number, entry) in (0..).zip(entries) {
            let method = methods.get(&(Owner::Shape(Shape::new(Class::Record, number)), name));
            let suitable = method
                .map(|id| &self.code.procedures[id.index()])
                .filter(|method| method.length > 0 && method.signature.parameters == count);
            *entry = suitable.map_or(Value::FALSE, |method| method.entry.to_value());
        }
        *table_words += table.length;
        method_tables.insert((name, count), table);
        Some(table)
    }

    /// The value that gets the messages that `value` does not answer.
    #[inline]
    pub fn delegate(&self, value: Value) -> Option<Value> {
        let object = value.as_object()?;
        self.record_type(object.shape())?
            .delegates
            .then(|| object.get(0))
            .filter(|&parent| parent != Value::NIL)
    }

    /// The receiver or delegate that has the method, and the method.
    pub(crate) fn find_method(
        &self,
        receiver: Value,
        name: Name,
        count: usize,
    ) -> Result<(Value, ProcId), Fault> {
        let mut holders = std::iter::successors(Some(receiver), |&holder| self.delegate(holder));
        let found = holders.find_map(|holder| {
            Some((holder, *self.members.methods.get(&(Owner::of(holder), name))?))
        });
        let text = || self.name_text(name);
        let (holder, method) =
            found.ok_or_else(|| Fault::about(format!("no method `{}` in", text()), &[receiver]))?;
        match usize::from(self.signature(method).parameters) {
            wanted if wanted == count => Ok((holder, method)),
            wanted => Err(Fault::arity(
                &format!("method `{}`", text()),
                wanted.saturating_sub(1),
                false,
                count - 1,
            )),
        }
    }

    pub(crate) fn find_field(&self, record: Value, name: Name) -> Result<(Object, usize), Fault> {
        let found = record.as_object().and_then(|object| {
            Some((object, usize::from(*self.members.fields.get(&(object.shape(), name))?)))
        });
        found.ok_or_else(|| {
            Fault::about(format!("no field `{}` in", self.name_text(name)), &[record])
        })
    }
}
