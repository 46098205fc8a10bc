// Solves min-max problems in one variable with CGAL's exact LP solver, and times that.
// Input: the number of problems and of rows, then each row's a and b, as text.
// Output: the seconds taken in all, then each problem's value.
#include <CGAL/Gmpzf.h>
#include <CGAL/QP_functions.h>
#include <CGAL/QP_models.h>

#include <chrono>
#include <iostream>
#include <vector>

int main() {
    int problems, rows;
    std::cin >> problems >> rows;
    std::vector<double> numbers(2 * std::size_t(problems) * rows), values;
    for (double& number : numbers) std::cin >> number;

    const std::vector<double> minus_ones(rows, -1.0);
    const double cost[] = {0, 1}, unused[] = {0, 0};
    const bool bounded[] = {false, false};
    const CGAL::Const_oneset_iterator<CGAL::Comparison_result> at_most(CGAL::SMALLER);
    const double* next = numbers.data();
    const auto start = std::chrono::steady_clock::now();
    for (int problem = 0; problem < problems; ++problem) {
        std::vector<double> slopes, limits;
        for (int row = 0; row < rows; ++row) {
            slopes.push_back(*next++);
            limits.push_back(-*next++);
        }
        const double* columns[] = {slopes.data(), minus_ones.data()};
        const auto program = CGAL::make_linear_program_from_iterators(
            2, rows, +columns, limits.data(), at_most, +bounded, +unused, +bounded, +unused, +cost);
        const auto solution = CGAL::solve_linear_program(program, CGAL::Gmpzf());
        values.push_back(CGAL::to_double(solution.objective_value()));
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::cout.precision(17);
    std::cout << taken.count() << '\n';
    for (double value : values) std::cout << value << '\n';
}
