// Gathers the kernels of the instruction set that the including file has chosen.
#pragma once

#include "kernels/lanes.h"
#include "kernels/lookups.h"
#include "kernels/matrices.h"
#include "kernels/products.h"
#include "kernels/quadratic.h"
#include "kernels/recursions.h"
#include "kernels/softmax.h"
#include "kernels/student.h"

namespace emlaplace {

static constexpr Kernels make_table(const char* name) {
  Kernels table{};
  table.name = name;
  table.add_distance = simd::add_distance;
  table.add_moments = simd::add_moments;
  table.add_squares = simd::add_squares;
  table.add_student = simd::add_student;
  table.student_weights = simd::student_weights;
  table.probabilities = simd::probabilities;
  table.recur_varying = simd::recur_varying;
  table.add_column_moments = simd::add_column_moments;
  table.add_cross = simd::add_cross;
  table.add_combinations = simd::add_combinations;
  table.add_multiple = simd::add_multiple;
  table.dot = simd::dot;
  table.rotate = simd::rotate;
  table.multiply = simd::multiply;
  table.scale_rows = simd::scale_rows;
  table.add_constant = simd::add_constant;
  table.add_product = simd::add_product;
  table.sum = simd::sum;
  table.exp = simd::exp_column;
  table.log = simd::log_column;
  table.softmax = simd::softmax;
  table.plain_softmax = simd::plain_softmax;
  table.add_tangents = simd::add_tangents;
  table.add_pull_back = simd::add_pull_back;
  table.pull_lanes = simd::pull_lanes;
  table.centre_lanes = simd::centre_lanes;
  table.scale_lanes = simd::scale_lanes;
  table.divide = simd::divide;
  table.shifted_exp = simd::shifted_exp;
  table.add_lookups = simd::add_lookups;
  table.add_counts = simd::add_counts;
  table.recur = simd::recur;
  table.push_forward = simd::push_forward;
  table.push_back = simd::push_back;
  return table;
}

}  // namespace emlaplace
