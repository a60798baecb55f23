#include "core/estimate/ml/scoring.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace iqauction::ml {

Matrix ArrowInverse::inverse_root(Matrix matrix) {
  Eigen::LLT<Matrix> root(matrix);
  // Rounding can cost a nearly singular matrix its sign.
  for (int digits = 12; root.info() != Eigen::Success; digits -= 2) {
    if (digits < 0) throw std::runtime_error("The information is not finite.");
    matrix.diagonal().array() +=
        std::pow(10.0, -digits) * (matrix.diagonal().array().abs() + 1);
    root.compute(matrix);
  }
  log_determinant_ += 2 * root.matrixLLT().diagonal().array().log().sum();
  return root.matrixU().solve(Matrix::Identity(matrix.rows(), matrix.cols()));
}

ArrowInverse::ArrowInverse(const Arrow& matrix, const Vector& diagonal) {
  Matrix left = matrix.shared;
  Index at = left.rows();
  left.diagonal() += diagonal.head(at);
  for (std::size_t b = 0; b < matrix.local.size(); ++b) {
    Matrix local = matrix.local[b];
    local.diagonal() += diagonal.segment(at, local.rows());
    at += local.rows();
    root_.push_back(inverse_root(local));
    const Matrix half = root_[b].transpose() * matrix.cross[b];
    left -= half.transpose() * half;
    pull_.emplace_back(-(root_[b] * half));
  }
  shared_root_ = inverse_root(left);
}

Vector ArrowInverse::times(const Vector& x) const {
  const Index shared = shared_root_.rows();
  const auto square = [](const Matrix& root, const Vector& v) -> Vector {
    return root.lazyProduct(Vector(root.transpose().lazyProduct(v)));
  };
  Vector right = x.head(shared);
  Index at = shared;
  for (const Matrix& pull : pull_) {
    right += pull.transpose().lazyProduct(x.segment(at, pull.rows()));
    at += pull.rows();
  }
  Vector out(x.size());
  out.head(shared) = right = square(shared_root_, right);
  at = shared;
  for (std::size_t b = 0; b < pull_.size(); ++b) {
    const Index size = pull_[b].rows();
    out.segment(at, size) =
        square(root_[b], x.segment(at, size)) + pull_[b].lazyProduct(right);
    at += size;
  }
  return out;
}

Vector ArrowInverse::diagonal() const {
  std::vector<double> out =
      as_numbers(Vector(shared_root_.rowwise().squaredNorm()));
  for (std::size_t b = 0; b < pull_.size(); ++b) {
    const Matrix pulled = pull_[b] * shared_root_;
    for (Index i = 0; i < pulled.rows(); ++i) {
      out.push_back(pulled.row(i).squaredNorm() +
                    root_[b].row(i).squaredNorm());
    }
  }
  return as_vector(out);
}

void Prior::fix(Index i, double centre, double sd) {
  mean[i] = centre;
  precision[i] = 1 / (sd * sd);
}

void Prior::learn(const Runs& runs, double start, double usual, double least) {
  Ridge ridge{{}, usual, least};
  for (Index i = 0; i < runs.size * runs.copies; ++i) {
    ridge.members.push_back(runs.first + i / runs.size * runs.stride +
                            i % runs.size);
    precision[ridge.members.back()] = start;
  }
  ridges.push_back(ridge);
}

namespace {

// MacKay's update of each ridge towards the precision with the most evidence.
void learn_ridges(const Arrow& information, const Vector& par, Prior& prior) {
  constexpr double kWeight = 0.1;
  const Vector variance = ArrowInverse(information, prior.precision).diagonal();
  for (const Ridge& ridge : prior.ridges) {
    const double old = prior.precision[ridge.members.front()];
    double degrees = kWeight;
    double squares = kWeight / ridge.usual;
    for (const Index i : ridge.members) {
      degrees += 1 - old * variance[i];
      squares += std::pow(par[i] - prior.mean[i], 2);
    }
    const double next =
        std::max(std::clamp(degrees / squares, old / 3, old * 3), ridge.least);
    for (const Index i : ridge.members) prior.precision[i] = next;
  }
}

// A step, and the fall in the likelihood's gradient along it.
struct Secant {
  Vector step;
  Vector fall;
};

// The two-loop recursion of L-BFGS, from `inverse`.
Vector direction(const ArrowInverse& inverse, const std::vector<Secant>& past,
                 const Vector& precision, Vector gradient) {
  std::vector<Secant> bent;
  for (const Secant& own : past) {
    const Vector fall = own.fall + precision.cwiseProduct(own.step);
    if (fall.dot(own.step) > 1e-10) bent.push_back({own.step, fall});
  }
  std::vector<double> part(bent.size());
  for (std::size_t i = bent.size(); i-- > 0;) {
    part[i] = bent[i].step.dot(gradient) / bent[i].step.dot(bent[i].fall);
    gradient -= part[i] * bent[i].fall;
  }
  Vector step = inverse.times(gradient);
  for (std::size_t i = 0; i < bent.size(); ++i) {
    const double back = bent[i].fall.dot(step) / bent[i].step.dot(bent[i].fall);
    step += (part[i] - back) * bent[i].step;
  }
  return step;
}

class Climb {
 public:
  Climb(Likelihood& likelihood, Prior& prior, const Vector& start,
        const Search& search)
      : likelihood_(likelihood),
        prior_(prior),
        search_(search),
        damping_(search.damping) {
    at_.par = start;
    likelihood_.refresh();
    evaluate();
  }

  Optimum run() {
    // Twice the gain that a step promises. The estimate is then within a
    // seventh of a standard error in every direction.
    constexpr double kTolerance = 0.02;
    const bool learns = !prior_.ridges.empty();
    constexpr std::ptrdiff_t kPatience = 6;
    int fresh = 0;
    std::vector<double> gains;
    for (int i = 1; i <= search_.iterations && std::isfinite(value()); ++i) {
      at_.iterations = i;
      if (search_.abandon(i)) break;
      const Arrow information = likelihood_.information();
      if (learns && (i > 3 || search_.near) && i <= 60)
        learn_ridges(information, at_.par, prior_);
      const double before = value();
      const Vector slope =
          gradient_ - prior_.precision.cwiseProduct(at_.par - prior_.mean);
      const Vector step = direction(
          {information, (prior_.precision.array() + damping_).matrix()}, past_,
          prior_.precision, slope);
      const bool flat = slope.dot(step) < kTolerance;
      const bool stuck = !flat && !advance(step);
      gains.push_back(value() - before);
      // Kinks hold steps far short of their promise. The search then ends once
      // they stop gaining, and asks for less the longer it has run.
      const bool slow =
          i > kPatience && std::accumulate(gains.end() - kPatience, gains.end(),
                                           0.0) < 0.025 * std::min(i, 40);
      const bool done = (flat || slow) && (!learns || i > 8);
      const bool due = search_.near ? i >= fresh + 8 : i <= 4 || i >= fresh + 5;
      if (done || stuck || due) {
        const double stale = value();
        if (likelihood_.refresh()) evaluate();
        fresh = i;
        if (done && value() < stale + 0.1) {
          at_.converged = true;
          break;
        }
      }
    }
    at_.posterior = value();
    return at_;
  }

 private:
  void evaluate() {
    at_.log_likelihood = likelihood_.evaluate(at_.par, gradient_);
  }

  double penalty(const Vector& par) const {
    return (par - prior_.mean).cwiseAbs2().dot(prior_.precision) / 2;
  }

  double value() const { return at_.log_likelihood - penalty(at_.par); }

  // Takes the step or a part of it, if any gains.
  bool advance(Vector step) {
    const double ratio = likelihood_.step_ratio(step);
    step /= std::max(1.0, ratio);
    Vector gradient;
    for (int cut = 0; cut < 5; ++cut, step *= 0.35) {
      const Vector par = at_.par + step;
      const double found = likelihood_.evaluate(par, gradient);
      if (!(found - penalty(par) > value())) continue;
      past_.push_back({step, gradient_ - gradient});
      if (past_.size() > search_.memory) past_.erase(past_.begin());
      at_.par = par;
      at_.log_likelihood = found;
      gradient_ = gradient;
      // Damping shortens a step where the data say little, and not elsewhere.
      damping_ *= ratio > 1 || cut > 0 ? 4 : 0.25;
      if (search_.damping > 0) damping_ = std::clamp(damping_, 0.01, 1e4);
      return true;
    }
    past_.clear();
    damping_ = std::max(30 * damping_, 1.0);
    evaluate();
    return false;
  }

  Likelihood& likelihood_;
  Prior& prior_;
  const Search& search_;
  double damping_;
  Optimum at_;
  Vector gradient_;
  std::vector<Secant> past_;
};

}  // namespace

Optimum maximize(Likelihood& likelihood, Prior& prior, const Vector& start,
                 const Search& search) {
  return Climb(likelihood, prior, start, search).run();
}

}  // namespace iqauction::ml
