# Copies the models that docs/models.md offers as patterns, as a user would, for copies_test.cpp to compile and run.
# Each is copied twice: into another namespace, and under another name.
function(copy_model header model)
  set(original ${PROJECT_SOURCE_DIR}/include/bartbvm/models/${header})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${original})
  file(READ ${original} text)
  if(text MATCHES "[^\n]*(detail|impl/|BARTBVM_)[^\n]*")
    message(SEND_ERROR "models/${header} is a pattern to copy, so it must use only public names: ${CMAKE_MATCH_0}")
  endif()
  string(REPLACE "namespace bartbvm::models" "namespace my_trial" moved "${text}")
  string(REPLACE ${model} My${model} renamed "${text}")
  file(CONFIGURE OUTPUT copies/moved/${header} CONTENT "@moved@" @ONLY)
  file(CONFIGURE OUTPUT copies/renamed/${header} CONTENT "@renamed@" @ONLY)
endfunction()

copy_model(poisson.hpp Poisson)
copy_model(negative_binomial.hpp NegativeBinomial)
copy_model(piecewise_exponential.hpp PiecewiseExponential)

# The survival model is also changed in two of the ways that the page describes: another effect, and one more parameter.
file(READ ${CMAKE_CURRENT_BINARY_DIR}/copies/moved/piecewise_exponential.hpp text)
string(REPLACE "namespace my_trial" "namespace edited" text "${text}")
string(REPLACE "{ return truth[periods()]; }" "{ return std::expm1(truth[periods()]); }" text "${text}")
string(REPLACE "truth.size() != length" "truth.size() != length + 1" text "${text}")
file(CONFIGURE OUTPUT copies/edited/piecewise_exponential.hpp CONTENT "@text@" @ONLY)

if(TARGET models_tests)
  target_include_directories(models_tests PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/copies)
endif()
