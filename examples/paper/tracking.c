/* The paper's tracking experiment. Prints the setpoint and the exact optimizer as CSV. */
#include "loop.h"

#include <stdio.h>

int main(void)
{
    const toy problem = toy_reference(TOY_WAVES, 1.0);
    loop run = loop_open(&problem, (loop_settings){.alpha = 0.002});
    double squared_errors = 0.0;

    puts("step,u_1,u_2,optimizer_1,optimizer_2,mse_so_far");
    while (run.step < TOY_STEPS) {
        loop_step(&run);
        squared_errors += loop_squared_error(&run);
        if (run.step % 50 == 0) {
            printf("%.0f,%.4f,%.4f,%.4f,%.4f,%.4g\n", (double)run.step, run.u[0], run.u[1],
                   run.optimizer[0], run.optimizer[1], squared_errors / (double)run.step);
        }
    }
    loop_close(&run);
    return 0;
}
