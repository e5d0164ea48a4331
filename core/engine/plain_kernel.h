// The kernels as their contracts read, in Eigen. Tests hold the vectorized ones to them.
#pragma once

#include <Eigen/Core>
#include <span>

#include "core/engine/kernel.h"

namespace cotail::core {
namespace plain {

template <typename T>
Eigen::Map<const Eigen::VectorX<T>> In(const T* values, std::size_t width) {
  return {values, static_cast<Eigen::Index>(width)};
}

template <typename T>
Eigen::Map<Eigen::VectorX<T>> Out(T* values, std::size_t width) {
  return {values, static_cast<Eigen::Index>(width)};
}

// `dot(i, c)` is that of row i and centroid c.
template <typename T, typename Dot>
void FindNearest(std::size_t rows, std::size_t k, Dot dot, Nearest<T>& nearest) {
  Eigen::VectorX<T> dots(k);
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t c = 0; c < k; ++c) dots[c] = dot(i, c);
    Eigen::Index at = 0;
    nearest.first_dot[i] = dots.maxCoeff(&at);
    nearest.first[i] = static_cast<T>(at);
    dots[at] = -1;
    nearest.second_dot[i] = dots.maxCoeff(&at);
    nearest.second[i] = static_cast<T>(at);
  }
}

}  // namespace plain

class PlainExactKernel final : public ExactKernel {
 public:
  void FindNearest(const Tile& tile, const double* centroids, std::size_t k, std::size_t width,
                   Nearest<double>& nearest) const override {
    const auto dot = [&](std::size_t i, std::size_t c) {
      return plain::In(tile.rows[i], width).dot(plain::In(centroids + c * width, width));
    };
    plain::FindNearest(tile.count, k, dot, nearest);
  }

  void Add(const Addition<double>* additions, std::size_t count, std::size_t width) const override {
    for (const auto& [row, target, weight] : std::span(additions, count))
      plain::Out(target, width) += weight * plain::In(row, width);
  }

  void AddGramProduct(const Tile& tile, const double* vector, std::size_t width,
                      double* product) const override {
    for (std::size_t i = 0; i < tile.count; ++i) {
      const auto row = plain::In(tile.rows[i], width);
      plain::Out(product, width) += row.dot(plain::In(vector, width)) * row;
    }
  }
};

class PlainSearchKernel final : public SearchKernel {
 public:
  float Round(const float* vector, std::size_t width, Short* rounded) const override {
    plain::Out(rounded, width) =
        (plain::In(vector, width).array() * kShortOne + 0.5F).cast<Short>();
    return plain::In(rounded, width).cast<float>().norm();
  }

  void FindNearest(const ShortTile& tile, const ShortCentroids& centroids,
                   Nearest<float>& nearest) const override {
    const auto dot = [&](std::size_t i, std::size_t c) {
      return Cosine(tile.row(i), centroids, c);
    };
    plain::FindNearest(tile.count, centroids.k, dot, nearest);
  }

  void Add(const Addition<Short, float>* additions, std::size_t count,
           std::size_t columns) const override {
    for (const auto& [row, target, weight] : std::span(additions, count))
      plain::Out(target, columns) += weight / kShortOne * plain::In(row, columns).cast<float>();
  }

  float AddGramProduct(const ShortTile& tile, const ShortCentroids& centroids, std::size_t c,
                       float* product) const override {
    float total = 0;
    for (std::size_t i = 0; i < tile.count; ++i) {
      const Addition<Short, float> addition{tile.row(i), product,
                                            Cosine(tile.row(i), centroids, c)};
      Add(&addition, 1, centroids.width);
      total += addition.weight;
    }
    return total;
  }

  Step Recenter(float* change, float* sum, std::size_t width, float* centroid) const override {
    auto total = plain::Out(sum, width);
    total = (total + plain::In(change, width)).cwiseMax(0);
    plain::Out(change, width).setZero();
    const float length = total.norm();
    if (length == 0) return {};
    const float distance = (total / length - plain::In(centroid, width)).norm();
    plain::Out(centroid, width) = total / length;
    return {length, distance};
  }

  std::size_t ListBetween(const float* values, std::size_t count, float low, float high,
                          std::uint32_t* positions) const override {
    std::size_t listed = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      if (values[i] >= low && values[i] <= high) positions[listed++] = i;
    }
    return listed;
  }

 private:
  static float Cosine(const Short* row, const ShortCentroids& centroids, std::size_t c) {
    const std::size_t width = centroids.width;
    const auto centroid = plain::In(&centroids.plain[c * width], width).cast<std::int32_t>();
    return static_cast<float>(plain::In(row, width).cast<std::int32_t>().dot(centroid)) *
           centroids.scales[c];
  }
};

inline Kernels PlainKernels() {
  static const PlainSearchKernel search;
  static const PlainExactKernel exact;
  return {&search, &exact};
}

}  // namespace cotail::core
