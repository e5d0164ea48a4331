// The kernel as its contract reads, in Eigen. Tests hold the vectorized one to it.
#pragma once

#include <Eigen/Core>

#include "core/engine/kernel.h"

namespace cotail::core {

template <typename T>
class PlainKernel final : public Kernel<T> {
 public:
  void FindNearest(const Tile<T>& tile, const T* centroids, std::size_t k, std::size_t width,
                   Nearest<T>& nearest) const override {
    Vector dots(k);
    for (std::size_t i = 0; i < tile.count; ++i) {
      for (std::size_t c = 0; c < k; ++c) {
        dots[c] = In(tile.rows[i], width).dot(In(centroids + c * width, width));
      }
      Eigen::Index at = 0;
      nearest.first_dot[i] = dots.maxCoeff(&at);
      nearest.first[i] = static_cast<T>(at);
      dots[at] = -1;
      nearest.second_dot[i] = dots.maxCoeff(&at);
      nearest.second[i] = static_cast<T>(at);
    }
  }

  void Add(const Addition<T>* additions, std::size_t count, std::size_t width) const override {
    for (std::size_t i = 0; i < count; ++i) {
      Out(additions[i].target, width) += additions[i].weight * In(additions[i].row, width);
    }
  }

  T AddGramProduct(const Tile<T>& tile, const T* vector, std::size_t width,
                   T* product) const override {
    T total = 0;
    for (std::size_t i = 0; i < tile.count; ++i) {
      const T dot = In(tile.rows[i], width).dot(In(vector, width));
      Out(product, width) += dot * In(tile.rows[i], width);
      total += dot;
    }
    return total;
  }

  typename Kernel<T>::Step Recenter(T* change, T* sum, std::size_t width,
                                    T* centroid) const override {
    Out(sum, width) = (In(sum, width) + In(change, width)).cwiseMax(0);
    Out(change, width).setZero();
    const T length = In(sum, width).norm();
    if (length == 0) return {};
    const T distance = (In(sum, width) / length - In(centroid, width)).norm();
    Out(centroid, width) = In(sum, width) / length;
    return {length, distance};
  }

  std::size_t ListBetween(const T* values, std::size_t count, T low, T high,
                          std::uint32_t* positions) const override {
    std::size_t listed = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      if (values[i] >= low && values[i] <= high) positions[listed++] = i;
    }
    return listed;
  }

 private:
  using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;
  using In = Eigen::Map<const Vector>;
  using Out = Eigen::Map<Vector>;
};

inline Kernels PlainKernels() {
  static const PlainKernel<float> single;
  static const PlainKernel<double> exact;
  return {&single, &exact};
}

}  // namespace cotail::core
