function mpc = small
%{
A block comment.
%}
mpc.version = '2';
mpc.baseMVA = 20/2;
mpc.bus = [1 3 0 0 0 0 1 1 0 12/sqrt(3); 2 1 90 40 0 0.1 1 1 0 7
    7, 1, 50, -20, 0, 0, 1, 1, 0, 7];
mpc.gen = [1 0 0 Inf -Inf 1.02 10 1; 7 0.01 0 0 0 1 10 1];
mpc.branch = [1 2 .1 .2 0 0 0 0 1.01 3 1; 2 7 .3 .1 1e-4 0 0 0 0 0 1; 1 7 1 1 0 0 0 0 0 0 0];
mpc.bus_name = {'a'; 'it''s'; "c"};
[PQ, PV, REF, NONE, BUS_I, ~, PD, ...
    QD] = idx_bus;
define_constants;
z = mpc.bus(end, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, 3:4) ./ z;
mpc.bus(:, QD) = mpc.bus(:, PD)' * sin(acos(0.9)) / 1e3;
mpc.bus(7:9) = mpc.bus(7:9) / 1e3;
end
