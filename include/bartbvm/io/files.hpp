// Saved emulators and tables, checkpoints and shards, and CSV files of draws and of outside fits.
#pragma once

#include <bartbvm/io/checkpoint.hpp>
#include <bartbvm/io/outside_fits.hpp>
#include <bartbvm/io/read_draws.hpp>
#include <bartbvm/io/saved_emulator.hpp>
#include <bartbvm/io/saved_table.hpp>
#include <bartbvm/io/shards.hpp>
