;;; The hints as macros that leave no code behind.

(library (tenter jit)
  (export can-close-loop can-start-loop elidable merges-control-flow promote splits-control-flow)
  (import (chezscheme))

  (define-syntax define-identities
    (syntax-rules ()
      ((_ name ...) (begin (define-syntax name (syntax-rules () ((_ value . ignored) value))) ...))))
  (define-identities can-close-loop can-start-loop elidable promote)
  (define-syntax merges-control-flow (syntax-rules () ((_) (void))))
  (define-syntax splits-control-flow (syntax-rules () ((_) (void)))))
