// Every body that is not a template.
#pragma once

#include <bartbvm/core/impl/checks.ipp>
#include <bartbvm/core/impl/executor.ipp>
#include <bartbvm/core/impl/normal.ipp>
#include <bartbvm/core/impl/progress.ipp>
#include <bartbvm/core/impl/random.ipp>
#include <bartbvm/core/impl/text.ipp>
