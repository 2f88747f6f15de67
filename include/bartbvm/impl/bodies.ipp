// Every body that is not a template.
#pragma once

#include <bartbvm/bart/impl/any_surface.ipp>
#include <bartbvm/bart/impl/regressor.ipp>
#include <bartbvm/bart/impl/soft_bart.ipp>
#include <bartbvm/bart/impl/soft_bart_surface.ipp>
#include <bartbvm/bart/impl/surface.ipp>
#include <bartbvm/core/impl/checks.ipp>
#include <bartbvm/core/impl/executor.ipp>
#include <bartbvm/core/impl/normal.ipp>
#include <bartbvm/core/impl/progress.ipp>
#include <bartbvm/core/impl/random.ipp>
#include <bartbvm/core/impl/text.ipp>
#include <bartbvm/emulator/impl/checkpoint.ipp>
#include <bartbvm/emulator/impl/shards.ipp>
#include <bartbvm/files/impl/outside_fits.ipp>
#include <bartbvm/files/impl/read_draws.ipp>
#include <bartbvm/files/impl/saved_emulator.ipp>
#include <bartbvm/files/impl/saved_table.ipp>
#include <bartbvm/report/impl/report.ipp>
#include <bartbvm/report/impl/tidy_csv.ipp>
#include <bartbvm/report/impl/to_svg.ipp>
