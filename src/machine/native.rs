//! What the languages' native tiers share: Cranelift's module, and the thread that compiles.

use std::thread::{self, JoinHandle};
use std::time::Instant;

use cranelift_codegen::ir::{AbiParam, Type, types};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

/// Native functions, which are freed with it.
pub struct Executable(Option<JITModule>);

/// Runs one compilation at a time beside the program.
pub struct Compiler<T> {
    /// With when it began.
    job: Option<(JoinHandle<Option<T>>, Instant)>,
    /// It rests for as long as it has worked.
    rests_until: Instant,
}

impl Executable {
    /// `None` on a processor that Cranelift does not know.
    pub fn new(optimises: bool) -> Option<Self> {
        let mut flags = settings::builder();
        flags.set("opt_level", if optimises { "speed" } else { "none" }).ok()?;
        flags.set("enable_verifier", if cfg!(test) { "true" } else { "false" }).ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        (isa.pointer_type() == types::I64).then_some(())?;
        Some(Self(Some(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))))
    }

    /// Adds a function in the platform's calling convention.
    pub fn define<T>(
        &mut self,
        parameters: &[Type],
        result: Type,
        build: impl FnOnce(&mut FunctionBuilder) -> T,
    ) -> Option<(FuncId, T)> {
        let module = self.0.as_mut()?;
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature.params =
            parameters.iter().map(|&kind| AbiParam::new(kind)).collect();
        context.func.signature.returns = vec![AbiParam::new(result)];
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let built = build(&mut builder);
        builder.seal_all_blocks();
        builder.finalize(module.isa().frontend_config());
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let defined = module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok().map(|()| (id, built))
    }

    /// Makes all that has been defined ready to run.
    pub fn address(&mut self, id: FuncId) -> Option<*const u8> {
        let module = self.0.as_mut()?;
        module.finalize_definitions().ok().map(|()| module.get_finalized_function(id))
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: whoever holds an address of the code holds this too, and the code is not running.
            unsafe { module.free_memory() }
        }
    }
}

impl<T> Default for Compiler<T> {
    fn default() -> Self {
        Self { job: None, rests_until: Instant::now() }
    }
}

impl<T: Send + 'static> Compiler<T> {
    pub fn is_free(&self) -> bool {
        self.job.is_none() && Instant::now() >= self.rests_until
    }

    pub fn start(&mut self, work: impl FnOnce() -> Option<T> + Send + 'static) {
        self.job = thread::Builder::new().spawn(work).ok().map(|job| (job, Instant::now()));
    }

    /// What it has made, once.
    pub fn finished(&mut self) -> Option<T> {
        let (job, start) = self.job.take_if(|(job, _)| job.is_finished())?;
        self.rests_until = Instant::now() + start.elapsed();
        job.join().ok().flatten()
    }
}
