//! Declares a module's procedures and records in the runtime.

use std::collections::{HashMap, HashSet};

use tenter_objects::Interner;
use tenter_vm::{Fault, Field, GlobalId, PrimitiveId, ProcId, Runtime, Signature};

use super::lower::{Context, lower};
use super::primitives::LANGUAGE;
use super::{Body, Instruction, Module, RecordType};
use crate::engine::value::Border;

/// What the modules of one engine share.
pub(crate) struct Linked {
    pub globals: HashMap<String, GlobalId>,
    pub procedures: HashMap<String, ProcId>,
    pub host_functions: HashMap<String, PrimitiveId>,
    /// Of properties, so that one comparison finds them.
    pub names: Interner,
}

impl Linked {
    pub fn new(runtime: &mut Runtime) -> Linked {
        runtime.use_language(&LANGUAGE);
        let (globals, procedures, host_functions) = Default::default();
        Linked { globals, procedures, host_functions, names: Interner::new(&mut runtime.heap) }
    }

    /// A module that is refused leaves nothing that can be called.
    pub fn add(
        &mut self,
        runtime: &mut Runtime,
        border: &Border,
        module: &Module,
    ) -> Result<(), Fault> {
        runtime.use_language(&LANGUAGE);
        let instructions = module.bodies.iter().flat_map(|body| &body.code);
        let assigned: HashSet<(RecordType, u16)> = instructions
            .filter_map(|(instruction, _)| match *instruction {
                Instruction::SetField { of, index, .. } => Some((of, index)),
                _ => None,
            })
            .collect();
        let shapes =
            module.records.iter().zip(&module.record_keys.0).map(|((name, count), &key)| {
                let field = |index: u16| Field {
                    name: None,
                    mutable: assigned.contains(&(RecordType(key), index)),
                };
                let fields = (0..*count).map(field).collect();
                runtime.add_record_type(tenter_vm::RecordType {
                    name: name.clone(),
                    fields,
                    delegates: false,
                })
            });
        let shapes = shapes.collect::<Result<Vec<_>, _>>()?;
        let procedures =
            module.bodies.iter().map(|&Body { ref name, parameters, captures, .. }| {
                runtime.declare(Signature {
                    name: name.clone(),
                    parameters,
                    captures,
                    ..Signature::default()
                })
            });
        let procedures = procedures.collect::<Result<Vec<_>, _>>()?;
        let file = runtime.sources.add_text(&module.source_name, module.source.clone());
        runtime.adopt_source(&file);

        let mut context = Context {
            runtime,
            linked: self,
            border,
            module,
            file: &file,
            shapes: &shapes,
            procedures: &procedures,
        };
        for (body, &procedure) in module.bodies.iter().zip(&procedures) {
            let lowered = lower(&mut context, body)?;
            context.runtime.define(procedure, lowered)?;
        }
        let plain =
            module.bodies.iter().zip(procedures).filter(|(body, _)| body.captures.is_none());
        for (body, procedure) in plain {
            runtime.pin_procedure(procedure);
            if let Some(replaced) = self.procedures.insert(body.name.clone(), procedure) {
                runtime.unpin_procedure(replaced);
            }
        }
        Ok(())
    }
}
