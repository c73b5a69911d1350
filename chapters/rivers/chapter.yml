title: Do the claims hold on 60 rivers?
